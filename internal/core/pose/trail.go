package pose

import (
	"sort"
	"time"

	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// trailSpacing thins the poses of a sender above 500 Hz, and so bounds a trail's size.
	trailSpacing = 2 * time.Millisecond
	// Beyond its end a trail goes on as it did over paceTime, for longestGuess at most.
	paceTime     = 40 * time.Millisecond
	longestGuess = 300 * time.Millisecond
)

type stamped struct {
	time time.Duration
	plane.Pose
}

// trail is the odometry's poses over the last [rigid.Span], in order. All but add need one.
type trail []stamped

func (k *trail) add(t time.Duration, p plane.Pose) {
	poses := *k
	if n := len(poses); n > 0 && t <= poses[n-1].time || n > 1 && poses[n-1].time-poses[n-2].time < trailSpacing {
		poses = poses[:n-1]
	}
	for len(poses) > 1 && poses[1].time <= t-rigid.Span {
		poses = poses[1:]
	}
	*k = append(poses, stamped{t, p})
}

func (k trail) newest() stamped { return k[len(k)-1] }

// at interpolates, or extrapolates. Before the first pose, it gives that.
func (k trail) at(t time.Duration) plane.Pose {
	last := k.newest()
	if t > last.time {
		return k.at(last.time-paceTime).Toward(last.Pose, 1+float64(min(t-last.time, longestGuess))/float64(paceTime))
	}
	i := sort.Search(len(k), func(i int) bool { return k[i].time >= t })
	if i == 0 {
		return k[0].Pose
	}
	return k[i-1].Toward(k[i].Pose, float64(t-k[i-1].time)/float64(k[i].time-k[i-1].time))
}

// travel returns the way gone ahead from one pose to another, and the angle turned.
func travel(from, to plane.Pose) [2]float64 {
	middle := plane.Pose{At: from.At, Heading: (from.Heading + to.Heading) / 2}
	return [2]float64{middle.To(to).At.X, to.Heading - from.Heading}
}
