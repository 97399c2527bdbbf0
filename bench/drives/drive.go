package main

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/nrto-go/nrto/internal/format/csvlog"
	"github.com/nrto-go/nrto/internal/learn"
)

// drive is a recorded drive. Headings are continuous.
type drive struct {
	times []float64
	poses [][3]float64
	sent  learn.Commands
	// limits are a Burger's, or what the drive's commands show to be larger.
	limits [2]float64
}

func readDrive(path string) (*drive, error) {
	file, err := csvlog.Open(path, csvlog.Options{})
	if err != nil {
		return nil, err
	}
	d := &drive{limits: [2]float64{0.22, 2.84}}
	var sizes [2][]float64
	err = file.Read(func(row *csvlog.Row) bool {
		t, v := float64(row.Time)/1e9-file.Shift().Seconds(), &row.Values
		if row.HasState {
			pose := [3]float64{v[csvlog.X], v[csvlog.Y], v[csvlog.Yaw]}
			if n := len(d.poses); n > 0 {
				pose[2] = d.poses[n-1][2] + math.Remainder(pose[2]-d.poses[n-1][2], 2*math.Pi)
			}
			d.times, d.poses = append(d.times, t), append(d.poses, pose)
		}
		if row.HasCommand {
			d.sent.Add(t, []float64{v[csvlog.Speed], v[csvlog.TurnRate]})
			sizes[0], sizes[1] = append(sizes[0], math.Abs(v[csvlog.Speed])), append(sizes[1], math.Abs(v[csvlog.TurnRate]))
		}
		return true
	})
	if err == nil && (len(d.times) < 2 || sizes[0] == nil) {
		err = fmt.Errorf("%s lacks poses or commands", path)
	}
	if err != nil {
		return nil, err
	}
	for i := range sizes {
		const absurd = 5 // m/s or rad/s
		d.limits[i] = max(d.limits[i], min(quantile(sizes[i], 0.99), absurd))
	}
	return d, nil
}

func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

// at returns the pose at a time, between the recorded ones.
func (d *drive) at(t float64) (pose [3]float64) {
	k := min(max(sort.SearchFloat64s(d.times, t), 1), len(d.times)-1)
	share := (t - d.times[k-1]) / (d.times[k] - d.times[k-1])
	for i := range pose {
		pose[i] = d.poses[k-1][i] + share*(d.poses[k][i]-d.poses[k-1][i])
	}
	return pose
}

// isWindow reports whether the robot is told to move at most of the times, and its pose is
// recorded without a gap or a jump from a second before the start to the last of them.
func (d *drive) isWindow(start float64, times []float64) bool {
	const longestGap, jump = 0.6, 0.2 // s, and m beyond twice the top speed
	first, last := sort.SearchFloat64s(d.times, start-1), sort.SearchFloat64s(d.times, times[len(times)-1])
	if first == 0 || last == len(d.times) {
		return false
	}
	for k := first; k <= last; k++ {
		span, a, b := d.times[k]-d.times[k-1], d.poses[k-1], d.poses[k]
		if span > longestGap || math.Hypot(b[0]-a[0], b[1]-a[1]) > jump+2*d.limits[0]*span {
			return false
		}
	}
	told := 0
	for _, t := range times {
		if u := d.sent.At(t); math.Abs(u[0]) > 0.005 || math.Abs(u[1]) > 0.02 {
			told++
		}
	}
	return 2*told > len(times)
}

// staysIn reports whether every ellipse of a forecast holds the recorded position.
func (d *drive) staysIn(f *learn.Forecast) bool {
	for k, s := range f.Shapes {
		p := d.at(f.Times[k])
		x, y := p[0]-f.Centres[k][0], p[1]-f.Centres[k][1]
		if s[1][1]*x*x-2*s[0][1]*x*y+s[0][0]*y*y > s[0][0]*s[1][1]-s[0][1]*s[0][1] {
			return false
		}
	}
	return true
}

// bestMargin returns the radius that holds 95% of the windows round a robot that obeys
// exactly, after whichever delay makes that radius least.
func (d *drive) bestMargin(starts []float64, seconds float64) float64 {
	const tick, longestDelay = 0.02, 0.8
	best, worst := math.Inf(1), make([]float64, len(starts))
	for delay := 0.0; delay < longestDelay+tick/2; delay += tick {
		for i, start := range starts {
			p := d.at(start)
			worst[i] = 0
			for t := start + tick; t < start+seconds+tick/2; t += tick {
				u := d.sent.At(t - tick/2 - delay)
				way, turn := tick*min(max(u[0], -d.limits[0]), d.limits[0]), tick*min(max(u[1], -d.limits[1]), d.limits[1])
				sin, cos := math.Sincos(p[2] + turn/2)
				p = [3]float64{p[0] + way*cos, p[1] + way*sin, p[2] + turn}
				truth := d.at(t)
				worst[i] = max(worst[i], math.Hypot(p[0]-truth[0], p[1]-truth[1]))
			}
		}
		best = min(best, quantile(worst, 0.95))
	}
	return best
}
