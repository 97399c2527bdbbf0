package wire

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/cputime"
	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
)

// hall is one turn of a 128-line lidar, 0.6 m up at x, between the floor, the ceiling and the walls of a
// hall 4 m wide. Nearly half of its points are obstacles within points.range.
func hall(header msgs.Header, x float64, count int, rng *rand.Rand) *sensormsg.PointCloud2 {
	points := make([]r3.Vec, count)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i/128) / float64(count/128))
		d := r3.Vec{X: cos, Y: sin, Z: math.Tan((float64(i%128)/127 - 0.5) * math.Pi / 4)}
		distance := min(2/math.Abs(d.Y), (math.Copysign(20, d.X)-x)/d.X, (math.Copysign(1.5, d.Z)+0.9)/d.Z)
		points[i] = r3.Scale(distance+0.01*rng.NormFloat64(), d)
	}
	return sensormsg.Cloud(header, points)
}

// meter reports the processor time of some work, and of its longest event, and the memory that stays.
type meter struct {
	*rig
	total time.Duration
	// held is the longest event of the present message, and owned the sum of those.
	held, owned time.Duration
	heap        uint64
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func newMeter(b *testing.B, values map[string]any) *meter {
	runtime.LockOSThread()
	b.Cleanup(runtime.UnlockOSThread)
	b.ReportAllocs()
	return &meter{heap: liveHeap(), rig: newRig(b, values)}
}

func (m *meter) own(e Event) error {
	start := cputime.Thread()
	defer func() { m.held = max(m.held, cputime.Thread()-start) }()
	return e(m.Bridge, m.now)
}

func (m *meter) measure(data []byte, into msgs.Message, take func() error) {
	start := cputime.Thread()
	m.ok(msgs.Unmarshal(data, into))
	m.ok(take())
	m.ok(m.own(func(*Bridge, time.Duration) error { m.snapshot(); return nil }))
	m.total, m.owned, m.held = m.total+cputime.Thread()-start, m.owned+m.held, 0
}

func (m *meter) report(b *testing.B, kept ...any) {
	b.ReportMetric(1e3*m.total.Seconds()/float64(b.N), "cpu-ms/op")
	b.ReportMetric(1e3*m.owned.Seconds()/float64(b.N), "longest-hold-ms/op")
	b.ReportMetric(float64(liveHeap()-m.heap)/1e6, "live-MB")
	runtime.KeepAlive(kept)
	runtime.KeepAlive(m)
}

// driveTo takes the robot to step i, at 10 Hz, of a drive up and down the hall, and returns its x.
func (m *meter) driveTo(i int) float64 {
	m.now += 100 * time.Millisecond
	x := 10 * math.Sin(float64(i)/100)
	m.ok(m.Odometry(m.now, &msgs.Odometry{Header: m.header("odom"), ChildFrameID: "base_footprint", Pose: at(x, 0, 0)}))
	return x
}

// BenchmarkCloud takes clouds from their bytes to a new snapshot, on a robot that moves at 1 m/s.
func BenchmarkCloud(b *testing.B) {
	for _, model := range []string{"unicycle", "quadcopter"} {
		for _, count := range []int{128 * 1024, 128 * 10240} {
			b.Run(fmt.Sprint(model, "/", count), func(b *testing.B) {
				m, rng := newMeter(b, map[string]any{"model": model}), rand.New(rand.NewPCG(1, 2))
				m.mounted(msgs.Pose{Position: msgs.Vector3{Z: 0.6}, Orientation: Orientation(0, 0, 0)}, "lidar")
				var cloud sensormsg.PointCloud2
				for i := 0; b.Loop(); i++ {
					b.StopTimer()
					x := m.driveTo(i)
					data := msgs.Append(nil, hall(m.header("lidar"), x, count, rng))
					b.StartTimer()
					m.measure(data, &cloud, func() error { return Remote(m.own).Sense(&cloud) })
				}
				m.expectOccupied(true, r3.Vec{X: 1, Y: 2, Z: 1})
				b.ReportMetric(100*10*m.total.Seconds()/float64(b.N), "%core-at-10Hz")
				m.report(b, &cloud)
			})
		}
	}
}

// BenchmarkScan takes scans of the same hall from their bytes to a new snapshot.
func BenchmarkScan(b *testing.B) {
	for _, count := range []int{720, sensor.MaxBeams} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			m, rng := newMeter(b, nil), rand.New(rand.NewPCG(1, 2))
			sent := msgs.LaserScan{AngleIncrement: 2 * math.Pi / float32(count), RangeMin: 0.1, RangeMax: 30, Ranges: make([]float32, count)}
			var received msgs.LaserScan
			for i := 0; b.Loop(); i++ {
				b.StopTimer()
				x := m.driveTo(i)
				for k := range sent.Ranges {
					sin, cos := math.Sincos(float64(k) * float64(sent.AngleIncrement))
					sent.Ranges[k] = float32(min(2/math.Abs(sin), (math.Copysign(20, cos)-x)/cos) + 0.01*rng.NormFloat64())
				}
				data := msgs.Append(nil, &sent)
				b.StartTimer()
				m.measure(data, &received, func() error { return Remote(m.own).Sense(&received) })
			}
			m.expectOccupied(true, r3.Vec{X: 1, Y: 2})
			m.report(b, &received)
		})
	}
}

// BenchmarkMap takes a map of rooms, 4000 cells square, from its bytes to a new snapshot.
func BenchmarkMap(b *testing.B) {
	data := msgs.Append(nil, grid(msgs.Header{}, 4000, msgs.Pose{}, func(x, y float64) byte {
		if math.Mod(x, 5) < 0.15 || math.Mod(y, 5) < 0.15 {
			return sensormsg.Occupied
		}
		return 0
	}))
	m := newMeter(b, nil)
	m.ok(m.wait(time.Second))
	var received sensormsg.OccupancyGrid
	for b.Loop() {
		m.measure(data, &received, func() error { return Remote(m.own).Sense(&received) })
	}
	m.expectOccupied(true, r3.Vec{X: 195.1, Y: 197})
	m.report(b, &received, data)
}

// BenchmarkMarkers takes a scene of 1000 markers on the map that is sent whole, again and again.
func BenchmarkMarkers(b *testing.B) {
	m := newMeter(b, nil)
	m.link("map", "odom", at(0, 0, 0))
	m.ok(m.wait(time.Second))
	var scene, received msgs.MarkerArray
	for i := range 1000 {
		scene.Markers = append(scene.Markers, m.cylinder("map", "scene", float64(2+i%40), float64(i/40)))
		scene.Markers[i].ID = int32(i)
	}
	data := msgs.Append(nil, &scene)
	for b.Loop() {
		m.now += 10 * time.Millisecond
		m.measure(data, &received, func() error { return Remote(m.own).Sense(&received) })
	}
	m.expectOccupied(true, r3.Vec{X: 41, Y: 24})
	m.report(b, &received, data)
}
