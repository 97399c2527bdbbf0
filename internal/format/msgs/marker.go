package msgs

import "github.com/nrto-go/nrto/internal/format/cdr"

// Types of a [Marker].
const (
	MarkerArrow int32 = iota
	MarkerCube
	MarkerSphere
	MarkerCylinder
	MarkerLineStrip
	MarkerLineList
	MarkerCubeList
	MarkerSphereList
)

// Actions of a [Marker].
const (
	MarkerAdd       int32 = 0
	MarkerDelete    int32 = 2
	MarkerDeleteAll int32 = 3
)

// Marker is visualization_msgs/msg/Marker without its textures and meshes,
// which are skipped when read and empty when written.
type Marker struct {
	Header           Header
	Namespace        string
	ID, Type, Action int32
	Pose             Pose
	Scale            Vector3
	Color            ColorRGBA
	Lifetime         Time // zero is for ever
	FrameLocked      bool
	Points           []Vector3
	Colors           []ColorRGBA
	_                [0]texture `cdr:"newer"`
	Text             string
	_                [0]string // mesh_resource
	_                [0]file   `cdr:"newer"` // mesh_file
	_                [0]bool   // mesh_use_embedded_materials
}

// texture is a marker's texture_resource, texture and uv_coordinates.
type texture struct {
	Resource string
	Header   Header
	Image    file
	UV       [][2]float32
}

// file is data with its name or format.
type file struct {
	Name string
	Data []byte
}

// MarkerArray is visualization_msgs/msg/MarkerArray.
type MarkerArray struct {
	// Foxy selects the layout of Foxy and Galactic, to which Humble added
	// fields. [Unmarshal] tells the two apart and sets it.
	Foxy    bool `cdr:"older"`
	Markers []Marker
}

// TypeName implements [Message].
func (*MarkerArray) TypeName() string { return "visualization_msgs/msg/MarkerArray" }

// decode takes the Foxy layout only if the later one fails and Foxy's uses up
// the message, but for padding: a later message cut short must not pass for it.
func (m *MarkerArray) decode(data []byte) error {
	const maxPadding = 3
	m.Foxy = false
	_, err := cdr.Decode(data, m)
	if err == nil {
		return nil
	}
	m.Foxy = true
	if rest, foxyErr := cdr.Decode(data, m); foxyErr == nil && rest <= maxPadding {
		return nil
	}
	m.Foxy = false
	return err
}
