// Package sensormsg holds the large ROS 2 messages that tell of obstacles: point clouds and
// occupancy grids.
package sensormsg

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/format/msgs"
)

const (
	// MaxPoints is sixteen sweeps of a lidar with 128 lines of 2048 points.
	MaxPoints = 1 << 22
	// MaxBytes is the size above which a cloud or a grid is not decoded.
	MaxBytes = 256 << 20
)

// The types of a [PointField].
const (
	Int8 uint8 = iota + 1
	Uint8
	Int16
	Uint16
	Int32
	Uint32
	Float32
	Float64
)

var sizes = [...]uint64{Int8: 1, Uint8: 1, Int16: 2, Uint16: 2, Int32: 4, Uint32: 4, Float32: 4, Float64: 8}

// PointField is sensor_msgs/msg/PointField.
type PointField struct {
	Name     string
	Offset   uint32
	Datatype uint8
	Count    uint32
}

// PointCloud2 is sensor_msgs/msg/PointCloud2. Layout is its `fields`.
type PointCloud2 struct {
	Header             msgs.Header
	Height, Width      uint32
	Layout             []PointField
	BigEndian          bool
	PointStep, RowStep uint32
	Data               []byte
	Dense              bool
}

// TypeName implements [msgs.Message].
func (*PointCloud2) TypeName() string { return "sensor_msgs/msg/PointCloud2" }

// Cloud returns the message that holds points, as one row of float32.
func Cloud(header msgs.Header, points []r3.Vec) *PointCloud2 {
	m := &PointCloud2{
		Header: header, Height: 1, Width: uint32(len(points)), PointStep: 12, RowStep: uint32(12 * len(points)),
		Layout: []PointField{{"x", 0, Float32, 1}, {"y", 4, Float32, 1}, {"z", 8, Float32, 1}}, Data: make([]byte, 0, 12*len(points)),
	}
	for _, p := range points {
		for _, v := range [3]float64{p.X, p.Y, p.Z} {
			m.Data = binary.LittleEndian.AppendUint32(m.Data, math.Float32bits(float32(v)))
		}
	}
	return m
}

// Points reads the coordinates in a cloud, whose data it shares.
type Points struct {
	data                        []byte
	count, width, step, rowStep int
	axes                        [3]PointField
	order                       binary.ByteOrder
	// usual marks little-endian float32 coordinates.
	usual bool
}

// Points checks the cloud's sizes and layout, in a time that does not depend on its points.
func (m *PointCloud2) Points() (*Points, error) {
	width, height, step, rowStep := uint64(m.Width), uint64(m.Height), uint64(m.PointStep), uint64(m.RowStep)
	if height == 1 || rowStep == 0 { // filters that drop points often leave row_step as it was
		rowStep = max(width*step, min(rowStep, uint64(len(m.Data))))
	}
	switch {
	case width*height > MaxPoints:
		return nil, fmt.Errorf("the cloud has %d by %d points, over the limit of %d", width, height, MaxPoints)
	case width*height == 0 && len(m.Data) == 0:
		return &Points{}, nil
	case width*height == 0:
		return nil, fmt.Errorf("the cloud has %d bytes of data, but is %d by %d", len(m.Data), width, height)
	case rowStep < width*step:
		return nil, fmt.Errorf("the cloud's row_step is %d, under its width %d times its point_step %d", rowStep, width, step)
	case uint64(len(m.Data)) != height*rowStep:
		return nil, fmt.Errorf("the cloud has %d bytes of data, but its height, width, point_step and row_step (%d, %d, %d, %d) call for %d",
			len(m.Data), height, width, step, m.RowStep, height*rowStep)
	}
	p := &Points{data: m.Data, count: int(width * height), width: int(width), step: int(step), rowStep: int(rowStep), order: binary.LittleEndian, usual: !m.BigEndian}
	if m.BigEndian {
		p.order = binary.BigEndian
	}
	for axis, name := range []string{"x", "y", "z"} {
		i := slices.IndexFunc(m.Layout, func(f PointField) bool { return f.Name == name })
		if i < 0 {
			return nil, fmt.Errorf("the cloud has no field %q", name)
		}
		f := m.Layout[i]
		if f.Datatype < Int8 || f.Datatype > Float64 {
			return nil, fmt.Errorf("the cloud's field %q has the unknown datatype %d", name, f.Datatype)
		}
		if uint64(f.Offset)+sizes[f.Datatype] > step {
			return nil, fmt.Errorf("the cloud's field %q, at offset %d, does not fit in its point_step of %d", name, f.Offset, step)
		}
		p.axes[axis], p.usual = f, p.usual && f.Datatype == Float32
	}
	return p, nil
}

// Len returns the number of points.
func (p *Points) Len() int { return p.count }

// Read fills dst with the points from an index on. There must be that many.
func (p *Points) Read(dst []r3.Vec, from int) {
	if len(dst) == 0 {
		return
	}
	row, column := from/p.width*p.rowStep, from%p.width
	x, y, z := &p.axes[0], &p.axes[1], &p.axes[2]
	for i := range dst {
		if b := p.data[row+column*p.step:]; p.usual {
			dst[i] = r3.Vec{X: usual(b[x.Offset:]), Y: usual(b[y.Offset:]), Z: usual(b[z.Offset:])}
		} else {
			dst[i] = r3.Vec{X: p.number(b, x), Y: p.number(b, y), Z: p.number(b, z)}
		}
		if column++; column == p.width {
			row, column = row+p.rowStep, 0
		}
	}
}

func usual(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) }

func (p *Points) number(point []byte, f *PointField) float64 {
	switch b := point[f.Offset:]; f.Datatype {
	case Int8:
		return float64(int8(b[0]))
	case Uint8:
		return float64(b[0])
	case Int16:
		return float64(int16(p.order.Uint16(b)))
	case Uint16:
		return float64(p.order.Uint16(b))
	case Int32:
		return float64(int32(p.order.Uint32(b)))
	case Uint32:
		return float64(p.order.Uint32(b))
	case Float32:
		return float64(math.Float32frombits(p.order.Uint32(b)))
	default:
		return math.Float64frombits(p.order.Uint64(b))
	}
}
