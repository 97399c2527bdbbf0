// Package simnode is the nrto_sim node, which stands in for a robot. It simulates one of package sim's
// scenarios, or plays a recording. It needs the build tag "ros".
package simnode
