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
	Text             string
}

// minMarkerSize is the least that a marker takes on the wire, in either layout.
const minMarkerSize = 150

func (m *Marker) fields(c *cdr.Codec, foxy bool) {
	m.Header.Fields(c)
	c.String(&m.Namespace)
	c.Int32(&m.ID)
	c.Int32(&m.Type)
	c.Int32(&m.Action)
	m.Pose.Fields(c)
	m.Scale.Fields(c)
	m.Color.Fields(c)
	m.Lifetime.Fields(c)
	c.Bool(&m.FrameLocked)
	cdr.Sequence(c, &m.Points, 24)
	cdr.Sequence(c, &m.Colors, 16)
	if !foxy {
		c.SkipString() // texture_resource
		new(Time).Fields(c)
		c.SkipString()    // texture.header.frame_id
		c.SkipString()    // texture.format
		c.SkipSequence(1) // texture.data
		c.SkipSequence(8) // uv_coordinates
	}
	c.String(&m.Text)
	c.SkipString() // mesh_resource
	if !foxy {
		c.SkipString()    // mesh_file.filename
		c.SkipSequence(1) // mesh_file.data
	}
	c.Bool(new(bool)) // mesh_use_embedded_materials
}

// MarkerArray is visualization_msgs/msg/MarkerArray.
type MarkerArray struct {
	Markers []Marker
	// Foxy selects the layout of Foxy and Galactic, to which Humble added
	// fields. [Unmarshal] tells the two apart and sets it.
	Foxy bool
}

// TypeName implements [Message].
func (*MarkerArray) TypeName() string { return "visualization_msgs/msg/MarkerArray" }

// Fields lists the fields for the codec.
func (m *MarkerArray) Fields(c *cdr.Codec) {
	cdr.Each(c, &m.Markers, minMarkerSize, func(c *cdr.Codec, marker *Marker) { marker.fields(c, m.Foxy) })
}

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
