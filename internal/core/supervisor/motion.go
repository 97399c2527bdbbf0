package supervisor

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// Commands are compared with the pose over stillTime, and for a crawl over
	// crawlTime, each plus the delay. A robot that has never been seen to move gets
	// startTime in place of stillTime, since its driver may be connecting yet.
	stillTime = 3 * time.Second
	startTime = 6 * time.Second
	crawlTime = 20 * time.Second
	// The commands of the last answerTime, and of the delay, need not show yet.
	answerTime = time.Second
	// Commands count from leastWay (m) or leastTurn (rad) on, and are not being
	// followed if under followedShare of them shows.
	leastWay      = 0.1
	leastTurn     = 0.5
	followedShare = 0.15
	// A pose that has got freeWay (m) away is not stuck, however much it has circled.
	freeWay = 0.5
	// A pose has moved once it is off by movedWay (m) or movedTurn (rad).
	movedWay  = 0.05
	movedTurn = 0.15

	// The log spans more than crawlTime and the longest delay.
	motionSpacing = 200 * time.Millisecond
	motionLength  = 128
)

// motionSample is a measured pose, with the integrals of all speeds and turn
// rates commanded before it.
type motionSample struct {
	time               time.Duration
	place              r3.Vec
	heading, way, turn float64
}

// MotionWatch finds out that a wheeled robot's pose does not answer its commands.
// Frozen odometry and a robot that is stuck look the same from here, and with
// the first the robot is driving blind.
type MotionWatch struct {
	log         [motionLength]motionSample
	head, count int
	latest      motionSample
	// answered says that the pose has been seen to move under a command.
	answered bool

	// stalled holds the robot until its pose is farther from still than release:
	// by heading if it was turning, and otherwise by position.
	stalled Cause
	still   motionSample
	turning bool
	release float64
}

// Motion is what a MotionWatch is told at each tick.
type Motion struct {
	Now time.Duration
	// Place and Heading are as measured.
	Place   r3.Vec
	Heading float64
	// Way and Turn were commanded since the last tick, and take effect Delay later.
	Way, Turn float64
	Delay     time.Duration
	HasGoal   bool
}

// Watch accounts for a tick, and reports whether it has ended a stall.
func (w *MotionWatch) Watch(m Motion) (resumed bool) {
	s := &w.latest
	s.time, s.place, s.heading = m.Now, m.Place, m.Heading
	s.way, s.turn = s.way+m.Way, s.turn+m.Turn
	if w.stalled.Holds() {
		way, turn := s.from(&w.still)
		return (w.turning && turn > w.release || !w.turning && way > w.release) && w.Resume()
	}
	if w.count > 0 && m.Now-w.back(0).time < motionSpacing {
		return false
	}
	w.head, w.count = (w.head+1)%motionLength, min(w.count+1, motionLength)
	*w.back(0) = *s
	oldest, patience := w.back(w.count-1), startTime
	if way, turn := s.from(oldest); way > movedWay && s.way != oldest.way || turn > movedTurn && s.turn != oldest.turn {
		w.answered = true
	}
	if w.answered {
		patience = stillTime
	}
	if m.HasGoal && !w.judge(patience, m.Delay) {
		w.judge(crawlTime, m.Delay)
	}
	return false
}

// Freeze stalls a robot whose odometry is known to be frozen at a pose.
func (w *MotionWatch) Freeze(place r3.Vec, heading float64) {
	w.stalled = Because(NoMotion, "the odometry is frozen: the sensors show the robot moving as it is told, and the pose does not; send another goal to try again")
	w.still, w.turning, w.release = motionSample{place: place, heading: heading}, false, movedWay
}

// Stalled returns why the robot is held, if it is.
func (w *MotionWatch) Stalled() Cause { return w.stalled }

// Resume lets a stalled robot try again, and reports whether it was stalled.
func (w *MotionWatch) Resume() bool {
	if !w.stalled.Holds() {
		return false
	}
	w.stalled, w.count = Cause{}, 0
	return true
}

// Forget drops the past poses, as after a jump of the pose or the clock.
func (w *MotionWatch) Forget() { w.count = 0 }

func (w *MotionWatch) back(n int) *motionSample {
	return &w.log[(w.head-n+motionLength)%motionLength]
}

// from returns how far the pose is from another.
func (s *motionSample) from(other *motionSample) (way, turn float64) {
	return geom.Distance(s.place, other.place), math.Abs(s.heading - other.heading)
}

// before returns how many samples back the first is that is older than age, or count.
func (w *MotionWatch) before(age time.Duration) int {
	n := 0
	for n < w.count && w.latest.time-w.back(n).time < age {
		n++
	}
	return n
}

// judge reports whether the robot has stalled over a span. It sets the net
// command against the farthest that the pose got, so that neither dither nor a
// loop looks like a stall.
func (w *MotionWatch) judge(span, delay time.Duration) bool {
	n := w.before(span + delay)
	if n == w.count || n == 0 {
		return false
	}
	first, next, last := w.back(n), w.back(n-1), w.back(w.before(answerTime+delay))
	if first.way == next.way && first.turn == next.turn {
		return false // the span begins before the commands do
	}
	var moved, turned float64
	for i := range n {
		way, turn := w.back(i).from(first)
		moved, turned = max(moved, way), max(turned, turn)
	}
	const advice = "the odometry is frozen, or the robot is stuck or not listening; send another goal to try again"
	way, turn, seconds := math.Abs(last.way-first.way), math.Abs(last.turn-first.turn), (w.latest.time - first.time).Seconds()
	switch {
	case way > leastWay && moved < min(followedShare*way, freeWay):
		w.stalled = Because(NoMotion, "commands for %.2f m moved the pose by %.2f m in %.0f s: %s", way, moved, seconds, advice)
		w.turning, w.release = false, max(movedWay, 2*moved)
	case turn > leastTurn && turned < followedShare*turn && moved < movedWay: // under way, a turn may only cancel a drift
		w.stalled = Because(NoMotion, "commands for %.2f rad turned the pose by %.2f rad in %.0f s: %s", turn, turned, seconds, advice)
		w.turning, w.release = true, max(movedTurn, 2*turned)
	default:
		return false
	}
	w.still = w.latest
	return true
}
