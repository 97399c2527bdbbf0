package sensormsg

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/nrto-go/nrto/internal/format/msgs"
)

func TestPointsAreReadInAnyLayout(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := &PointCloud2{Width: rapid.Uint32Range(1, 5).Draw(t, "width"), Height: rapid.Uint32Range(1, 4).Draw(t, "height"), BigEndian: rapid.Bool().Draw(t, "big")}
		var order binary.ByteOrder = binary.LittleEndian
		if m.BigEndian {
			order = binary.BigEndian
		}
		usual := rapid.Bool().Draw(t, "usual")
		for _, name := range rapid.Permutation([]string{"x", "y", "z", "intensity", "ring"}).Draw(t, "order") {
			f := PointField{name, m.PointStep + rapid.Uint32Range(0, 3).Draw(t, "gap"), rapid.Uint8Range(Int8, Float64).Draw(t, "type"), 1}
			if usual {
				f.Datatype = Float32
			}
			m.Layout, m.PointStep = append(m.Layout, f), f.Offset+uint32(sizes[f.Datatype])
		}
		m.RowStep = m.Width*m.PointStep + rapid.Uint32Range(0, 9).Draw(t, "padding")
		m.Data = make([]byte, m.Height*m.RowStep)
		var want []r3.Vec
		for i := range m.Width * m.Height {
			values := map[string]float64{}
			for _, f := range m.Layout {
				v := rapid.IntRange(-100, 100).Draw(t, "value")
				value := []any{Int8: int8(v), Uint8: uint8(v + 128), Int16: int16(v), Uint16: uint16(v + 128), Int32: int32(v), Uint32: uint32(v + 128), Float32: float32(v), Float64: float64(v)}[f.Datatype]
				if _, err := binary.Encode(m.Data[i/m.Width*m.RowStep+i%m.Width*m.PointStep+f.Offset:], order, value); err != nil {
					t.Fatal(err)
				}
				if values[f.Name] = float64(v); f.Datatype == Uint8 || f.Datatype == Uint16 || f.Datatype == Uint32 {
					values[f.Name] += 128
				}
			}
			want = append(want, r3.Vec{X: values["x"], Y: values["y"], Z: values["z"]})
		}
		var received PointCloud2
		if err := msgs.Unmarshal(msgs.Append(nil, m), &received); err != nil {
			t.Fatal(err)
		}
		points, err := received.Points()
		if err != nil {
			t.Fatal(err)
		}
		got, cut := make([]r3.Vec, points.Len()), rapid.IntRange(0, len(want)).Draw(t, "cut")
		points.Read(got[:cut], 0)
		if points.Read(got[cut:], cut); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestBadCloudsAreRefusedWithTheCause(t *testing.T) {
	for cause, spoil := range map[string]func(*PointCloud2){
		"over the limit":   func(m *PointCloud2) { m.Width, m.Height = math.MaxUint32, math.MaxUint32 },
		"has 47 bytes":     func(m *PointCloud2) { m.Data = m.Data[:47] },
		"has 60 bytes":     func(m *PointCloud2) { m.Data = make([]byte, 60) },
		"row_step is 12":   func(m *PointCloud2) { m.Width, m.Height, m.RowStep = 2, 2, 12 },
		`no field "z"`:     func(m *PointCloud2) { m.Layout = m.Layout[:2] },
		"datatype 9":       func(m *PointCloud2) { m.Layout[0].Datatype = 9 },
		"offset 9":         func(m *PointCloud2) { m.Layout[1].Offset = 9 },
		"offset 429496729": func(m *PointCloud2) { m.Layout[1].Offset = math.MaxUint32 },
		"has 48 bytes":     func(m *PointCloud2) { m.Width = 0 },
	} {
		m := Cloud(msgs.Header{}, make([]r3.Vec, 4))
		spoil(m)
		if _, err := m.Points(); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v does not say %q", err, cause)
		}
	}
}

func TestACloudThatPassesItsCheckCanBeRead(t *testing.T) {
	size := rapid.OneOf(rapid.Uint32Range(0, 4), rapid.SampledFrom([]uint32{12, 24, 48, 1 << 16, 1 << 31, math.MaxUint32}))
	rapid.Check(t, func(t *rapid.T) {
		m := Cloud(msgs.Header{}, make([]r3.Vec, 4))
		for _, field := range []*uint32{&m.Width, &m.Height, &m.PointStep, &m.RowStep, &m.Layout[2].Offset} {
			if rapid.Bool().Draw(t, "spoil") {
				*field = size.Draw(t, "size")
			}
		}
		if points, err := m.Points(); err == nil {
			if points.Read(make([]r3.Vec, points.Len()), 0); points.Len() != int(m.Width*m.Height) {
				t.Fatalf("it has %d points", points.Len())
			}
		}
	})
}

// inflated is a wall as Nav2's inflation layer draws it, in cells of 5 cm.
func inflated(inscribed, scaling float64) (row []byte) {
	for i := range 40 {
		switch d := 0.05 * float64(i); {
		case i == 0:
			row = append(row, Occupied)
		case d <= inscribed:
			row = append(row, Inscribed)
		default:
			row = append(row, byte(1+97*(max(1, 252*math.Exp(-scaling*(d-inscribed)))-1)/251))
		}
	}
	return row
}

func TestACostmapIsToldFromAMap(t *testing.T) {
	var chances []byte
	for v := range byte(101) {
		chances = append(chances, v, Unknown)
	}
	for name, c := range map[string]struct {
		data       []byte
		last, want byte
	}{
		"Nav2's defaults":          {inflated(0.22, 3), 0, Occupied},
		"a small robot, far costs": {inflated(0.1, 1), 0, Occupied},
		"only the bands":           {inflated(0.22, 3)[1:], Occupied, Occupied},
		"a map of 99s":             {[]byte{0, 99, 99, Unknown}, 0, likely},
		"a map of chances":         {chances, Occupied, likely},
	} {
		if got := (&OccupancyGrid{Data: c.data}).Threshold(c.last); got != c.want {
			t.Errorf("%s: the threshold is %d, want %d", name, got, c.want)
		}
	}
}
