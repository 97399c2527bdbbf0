// Package rosio puts typed messages, a log that never blocks and stop signals on top of package
// rcl. It needs the build tag "ros".
package rosio
