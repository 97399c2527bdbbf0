// Package msgs is the ROS interface package nrto_msgs. Its only Go embeds the definitions, for the bags that nrto writes.
package msgs

import "embed"

// Files holds the definitions, as msg/NAME.msg.
//
//go:embed msg/*.msg
var Files embed.FS
