package msgs

import (
	"strings"

	nrtomsgs "github.com/nrto-go/nrto/msgs"
)

// markerHead and markerTail are what both layouts of a marker share.
const (
	markerHead = "std_msgs/Header header;string ns;int32 id;int32 type;int32 action;geometry_msgs/Pose pose;" +
		"geometry_msgs/Vector3 scale;std_msgs/ColorRGBA color;builtin_interfaces/Duration lifetime;bool frame_locked;" +
		"geometry_msgs/Point[] points;std_msgs/ColorRGBA[] colors;"
	markerTail = "bool mesh_use_embedded_materials"
	foxyMarker = markerHead + "string text;string mesh_resource;" + markerTail
)

// standardFields lists the fields of the types that ROS defines.
var standardFields = map[string]string{
	"builtin_interfaces/Duration":             "int32 sec;uint32 nanosec",
	"builtin_interfaces/Time":                 "int32 sec;uint32 nanosec",
	"diagnostic_msgs/DiagnosticArray":         "std_msgs/Header header;diagnostic_msgs/DiagnosticStatus[] status",
	"diagnostic_msgs/DiagnosticStatus":        "byte level;string name;string message;string hardware_id;diagnostic_msgs/KeyValue[] values",
	"diagnostic_msgs/KeyValue":                "string key;string value",
	"geometry_msgs/Point":                     "float64 x;float64 y;float64 z",
	"geometry_msgs/Pose":                      "geometry_msgs/Point position;geometry_msgs/Quaternion orientation",
	"geometry_msgs/PoseStamped":               "std_msgs/Header header;geometry_msgs/Pose pose",
	"geometry_msgs/PoseWithCovariance":        "geometry_msgs/Pose pose;float64[36] covariance",
	"geometry_msgs/PoseWithCovarianceStamped": "std_msgs/Header header;geometry_msgs/PoseWithCovariance pose",
	"geometry_msgs/Quaternion":                "float64 x;float64 y;float64 z;float64 w",
	"geometry_msgs/Transform":                 "geometry_msgs/Vector3 translation;geometry_msgs/Quaternion rotation",
	"geometry_msgs/TransformStamped":          "std_msgs/Header header;string child_frame_id;geometry_msgs/Transform transform",
	"geometry_msgs/Twist":                     "geometry_msgs/Vector3 linear;geometry_msgs/Vector3 angular",
	"geometry_msgs/TwistStamped":              "std_msgs/Header header;geometry_msgs/Twist twist",
	"geometry_msgs/TwistWithCovariance":       "geometry_msgs/Twist twist;float64[36] covariance",
	"geometry_msgs/Vector3":                   "float64 x;float64 y;float64 z",
	"geometry_msgs/Wrench":                    "geometry_msgs/Vector3 force;geometry_msgs/Vector3 torque",
	"geometry_msgs/WrenchStamped":             "std_msgs/Header header;geometry_msgs/Wrench wrench",
	"mavros_msgs/AttitudeTarget": "std_msgs/Header header;uint8 type_mask;geometry_msgs/Quaternion orientation;" +
		"geometry_msgs/Vector3 body_rate;float32 thrust",
	"mavros_msgs/PositionTarget": "std_msgs/Header header;uint8 coordinate_frame;uint16 type_mask;geometry_msgs/Point position;" +
		"geometry_msgs/Vector3 velocity;geometry_msgs/Vector3 acceleration_or_force;float32 yaw;float32 yaw_rate",
	"nav_msgs/MapMetaData":   "builtin_interfaces/Time map_load_time;float32 resolution;uint32 width;uint32 height;geometry_msgs/Pose origin",
	"nav_msgs/OccupancyGrid": "std_msgs/Header header;nav_msgs/MapMetaData info;int8[] data",
	"nav_msgs/Odometry": "std_msgs/Header header;string child_frame_id;geometry_msgs/PoseWithCovariance pose;" +
		"geometry_msgs/TwistWithCovariance twist",
	"nav_msgs/Path":               "std_msgs/Header header;geometry_msgs/PoseStamped[] poses",
	"rosgraph_msgs/Clock":         "builtin_interfaces/Time clock",
	"sensor_msgs/CompressedImage": "std_msgs/Header header;string format;uint8[] data",
	"sensor_msgs/LaserScan": "std_msgs/Header header;float32 angle_min;float32 angle_max;float32 angle_increment;" +
		"float32 time_increment;float32 scan_time;float32 range_min;float32 range_max;float32[] ranges;float32[] intensities",
	"sensor_msgs/PointCloud2": "std_msgs/Header header;uint32 height;uint32 width;sensor_msgs/PointField[] fields;bool is_bigendian;" +
		"uint32 point_step;uint32 row_step;uint8[] data;bool is_dense",
	"sensor_msgs/PointField": "string name;uint32 offset;uint8 datatype;uint32 count",
	"std_msgs/ColorRGBA":     "float32 r;float32 g;float32 b;float32 a",
	"std_msgs/Header":        "builtin_interfaces/Time stamp;string frame_id",
	"tf2_msgs/TFMessage":     "geometry_msgs/TransformStamped[] transforms",
	"visualization_msgs/Marker": markerHead + "string texture_resource;sensor_msgs/CompressedImage texture;" +
		"visualization_msgs/UVCoordinate[] uv_coordinates;string text;string mesh_resource;" +
		"visualization_msgs/MeshFile mesh_file;" + markerTail,
	"visualization_msgs/MarkerArray":  "visualization_msgs/Marker[] markers",
	"visualization_msgs/MeshFile":     "string filename;uint8[] data",
	"visualization_msgs/UVCoordinate": "float32 u;float32 v",
}

// Definition returns the text that describes m in a bag (the "ros2msg" schema
// encoding): its own fields, then those of each type that it uses. It is empty
// for the halves of a service.
func Definition(m Message) string {
	markers, ok := m.(*MarkerArray)
	foxy := ok && markers.Foxy
	names := []string{strings.Replace(m.TypeName(), "/msg/", "/", 1)}
	seen := map[string]bool{}
	var text strings.Builder
	for i := 0; i < len(names); i++ {
		if i > 0 {
			text.WriteString(strings.Repeat("=", 80) + "\nMSG: " + names[i] + "\n")
		}
		fields := fieldsOf(names[i], foxy)
		text.WriteString(fields)
		for line := range strings.Lines(fields) {
			if used := line[:strings.IndexAny(line, " [#\n")]; strings.Contains(used, "/") && !seen[used] {
				seen[used] = true
				names = append(names, used)
			}
		}
	}
	return text.String()
}

// fieldsOf returns the definition of one type, a field to a line.
func fieldsOf(name string, foxy bool) string {
	fields, ok := standardFields[name]
	if !ok {
		own, _ := nrtomsgs.Files.ReadFile("msg/" + strings.TrimPrefix(name, "nrto_msgs/") + ".msg") // a service has none
		return string(own)
	}
	if foxy && name == "visualization_msgs/Marker" {
		fields = foxyMarker
	}
	return strings.ReplaceAll(fields, ";", "\n") + "\n"
}
