package bag

import (
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/nrto-go/nrto/internal/format/mcap"
)

const (
	metadataName = "metadata.yaml"
	// metadataVersion is Humble's, which every later rosbag2 reads too.
	metadataVersion = 5
	maxMetadata     = 16 << 20

	// latchedQoS makes `ros2 bag play` offer a topic reliable and transient
	// local, which subscribers to /tf_static require.
	latchedQoS = "- {history: 1, depth: 1, reliability: 1, durability: 1, deadline: {sec: 0, nsec: 0}, " +
		"lifespan: {sec: 0, nsec: 0}, liveliness: 1, liveliness_lease_duration: {sec: 0, nsec: 0}, " +
		"avoid_ros_namespace_conventions: false}"
)

// qosOf must be the same in metadata.yaml and in the file: readers match topics by it.
func qosOf(topic string) string {
	if path.Base(topic) == "tf_static" {
		return latchedQoS
	}
	return ""
}

// listedFiles returns the names of the files that a folder's metadata.yaml
// lists. All else in it is known better from the files themselves, so its
// version does not matter, and one that cannot be read lists nothing.
func listedFiles(dir string) []string {
	file, err := os.Open(filepath.Join(dir, metadataName))
	if err != nil {
		return nil
	}
	defer file.Close()
	var metadata struct {
		Info struct {
			Paths []string `yaml:"relative_file_paths"`
		} `yaml:"rosbag2_bagfile_information"`
	}
	if yaml.NewDecoder(io.LimitReader(file, maxMetadata)).Decode(&metadata) != nil {
		return nil
	}
	names := metadata.Info.Paths
	for i, name := range names {
		// Foxy prefixes the name that the folder had when it was recorded.
		names[i] = path.Base(strings.ReplaceAll(name, `\`, "/"))
	}
	return names
}

// writeMetadata writes the metadata.yaml of a bag of one file.
func writeMetadata(dir, file string, topics []Topic, stats mcap.Statistics) error {
	type object = map[string]any
	start := object{"nanoseconds_since_epoch": stats.MessageStartTime}
	duration := object{"nanoseconds": stats.MessageEndTime - stats.MessageStartTime}
	counted := make([]object, len(topics))
	for i, topic := range topics {
		counted[i] = object{
			"message_count": stats.ChannelMessageCounts[uint16(i+1)],
			"topic_metadata": object{
				"name": topic.Name, "type": topic.Type, "serialization_format": topic.Encoding,
				"offered_qos_profiles": qosOf(topic.Name),
			},
		}
	}
	text, err := yaml.Marshal(object{"rosbag2_bagfile_information": object{
		"version":                   metadataVersion,
		"storage_identifier":        "mcap",
		"starting_time":             start,
		"duration":                  duration,
		"message_count":             stats.MessageCount,
		"topics_with_message_count": counted,
		"compression_format":        "",
		"compression_mode":          "",
		"relative_file_paths":       []string{file},
		"files":                     []object{{"path": file, "starting_time": start, "duration": duration, "message_count": stats.MessageCount}},
	}})
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, metadataName), text, 0o666)
}
