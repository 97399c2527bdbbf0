package movers

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const tick = 100 * time.Millisecond

func disc(x, y, radius float64) geom.Obstacle {
	return geom.Obstacle{Center: r3.Vec{X: x, Y: y}, Radius: radius, Cylinder: true}
}

func TestMarkerMovesOnlyWhileItIsSentElsewhere(t *testing.T) {
	var k Markers
	now := time.Duration(0)
	send := func(x float64) *geom.Motion {
		now += tick
		k.Sight("a", now, disc(x, 0, 0.3))
		return k.Motion("a", now)
	}
	for _, x := range []float64{0, 0, 5, 5} {
		if send(x) != nil {
			t.Fatal("a marker that stands, or is put elsewhere, moves")
		}
	}
	if m := send(5.1); m == nil || math.Abs(m.Velocity.X-1) > 0.05 {
		t.Fatalf("after one step at 1 m/s the motion is %+v", m)
	}
	if k.Motion("a", now+3*time.Second) != nil {
		t.Error("a marker that is no longer sent goes on moving")
	}
	for range 90 {
		send(5.1)
	}
	if send(5.1) != nil || k.followed != 0 {
		t.Error("a marker that has stopped still moves")
	}
}

// TestPredictionsHoldAsOftenAsAsked checks them itself, against the true places.
func TestPredictionsHoldAsOftenAsAsked(t *testing.T) {
	for _, c := range []struct{ wander, noise, coverage float64 }{{0.02, 0, 0.95}, {0.15, 0, 0.95}, {0.05, 0.05, 0.95}, {0.1, 0, 0.7}} {
		random, k := rand.New(rand.NewPCG(1, 2)), new(Markers)
		k.Coverage = c.coverage
		gauss := func(size float64) r3.Vec {
			return r3.Vec{X: size * random.NormFloat64(), Y: size * random.NormFloat64()}
		}
		const walkers, steps = 20, 600
		var truth [walkers][steps]r3.Vec
		var said [walkers][steps]geom.Obstacle
		var velocity [walkers]r3.Vec
		for i := 1; i < steps; i++ {
			for w := range walkers {
				velocity[w] = r3.Add(r3.Scale(0.98, velocity[w]), gauss(c.wander))
				truth[w][i] = r3.Add(truth[w][i-1], r3.Scale(0.1, r3.Add(velocity[w], r3.Vec{X: 1})))
				o, now := geom.Obstacle{Center: r3.Add(truth[w][i], gauss(c.noise))}, time.Duration(i)*tick
				k.Sight(fmt.Sprint(w), now, o)
				o.Motion = k.Motion(fmt.Sprint(w), now)
				said[w][i] = o
			}
		}
		var held, all float64
		for w := range walkers {
			for i := 100; i < steps-20; i++ {
				if said[w][i].Motion == nil {
					continue
				}
				worst := 0.0
				for j := i + 1; j <= i+10; j++ {
					expected, shape := said[w][i].At(time.Duration(j) * tick)
					worst = max(worst, gaugeOf(shape, r3.Sub(truth[w][j], expected.Center)))
				}
				if all++; worst <= 1 {
					held++
				}
			}
		}
		own, checked := k.Tally().Held, k.Tally().Checked
		if math.Abs(held/all-c.coverage) > 0.04 || math.Abs(float64(own)/float64(checked)-c.coverage) > 0.04 || all < 8000 {
			t.Errorf("%+v: %.0f of %.0f held, and by its own count %d of %d", c, held, all, own, checked)
		}
	}
}

// laser has 1 cm of noise, and its pose is reported with an error.
type laser struct {
	Sweeps
	random *rand.Rand
	rays   int
	span   float64
}

func newLaser(rays int, span float64) *laser {
	return &laser{random: rand.New(rand.NewPCG(3, 4)), rays: rays, span: span}
}

// scan returns for each return that is said to move the index of its disc.
func (l *laser) scan(now time.Duration, at r3.Vec, heading, turnError float64, discs []geom.Obstacle) (moving []int) {
	ends, hit, which := make([]r3.Vec, l.rays), make([]bool, l.rays), make([]int, l.rays)
	origin := r3.Add(at, r3.Vec{X: 0.005 * l.random.NormFloat64(), Y: 0.005 * l.random.NormFloat64()})
	for i := range ends {
		bearing, reach := heading+l.span*(float64(i)/float64(l.rays)-0.5), 10.0
		sin, cos := math.Sincos(bearing)
		for j := range discs {
			x, y, r := discs[j].Center.X-at.X, discs[j].Center.Y-at.Y, discs[j].Radius
			if along, aside := x*cos+y*sin, y*cos-x*sin; along > 0 && aside*aside < r*r && along-math.Sqrt(r*r-aside*aside) < reach {
				reach, hit[i], which[i] = along-math.Sqrt(r*r-aside*aside), true, j
			}
		}
		sin, cos = math.Sincos(bearing + turnError)
		ends[i] = r3.Add(origin, r3.Scale(reach+0.01*l.random.NormFloat64(), r3.Vec{X: cos, Y: sin}))
	}
	for i, moves := range l.Sweep("laser", now, origin, ends, hit) {
		if moves {
			moving = append(moving, which[i])
		}
	}
	return moving
}

func TestClutterSeenFromAFastRobotNeverMoves(t *testing.T) {
	for _, period := range []time.Duration{25 * time.Millisecond, tick, 2 * tick} {
		l := newLaser(720, 1.5*math.Pi)
		var clutter []geom.Obstacle
		for range 250 {
			x, y := 16*l.random.Float64(), 0.5+3*l.random.Float64()
			clutter = append(clutter, disc(x, math.Copysign(y, l.random.NormFloat64()), []float64{0.01, 0.075, 0.075, 0.25}[l.random.IntN(4)]))
		}
		for now := time.Duration(0); now < 8*time.Second; now += period {
			// It swerves at up to 3 rad/s, and its scans are stamped 15 ms late.
			s := now.Seconds()
			if l.scan(now, r3.Vec{X: 2 * s}, math.Sin(3*s), 0.015*3*math.Cos(3*s), clutter); len(l.Findings().Obstacles(nil, now)) > 0 {
				t.Fatalf("every %v: at %v there is a mover at %v", period, now, l.Findings().Obstacles(nil, now)[0].Center)
			}
		}
	}
}

func TestWalkerIsFoundWhicheverWayItGoes(t *testing.T) {
	var wall []geom.Obstacle
	for x := -3.0; x < 9; x += 0.1 {
		wall = append(wall, disc(x, -3, 0.1))
	}
	for _, l := range []*laser{newLaser(720, 1.5*math.Pi), newLaser(360, 2*math.Pi)} {
		for _, velocity := range []r3.Vec{{X: -1}, {X: 1.4}, {Y: 1}, {X: 0.3, Y: -0.3}} {
			l.Reset()
			for now := time.Duration(0); now < 2*time.Second; now += tick {
				s := now.Seconds()
				walker := disc(4+s*velocity.X, s*velocity.Y, 0.25)
				// The laser that sees all round has the walker on its seam.
				moving := l.scan(now, r3.Vec{X: 0.5 * s}, math.Pi*float64(720/l.rays-1), 0, append([]geom.Obstacle{walker, disc(2, 2, 0.25)}, wall...))
				if s*geom.Norm(velocity) < 0.45 {
					continue
				}
				found := l.Findings().Obstacles(nil, now)
				if len(found) != 1 || len(moving) < 3 || moving[0] != 0 || moving[len(moving)-1] != 0 {
					t.Fatalf("%v: at %v there are %d movers, with the returns of %v", velocity, now, len(found), moving)
				}
				if o := found[0]; geom.Distance(o.Center, walker.Center) > 0.06 || math.Abs(o.Radius-0.25) > 0.05 || geom.Distance(o.Motion.Velocity, velocity) > 0.25 {
					t.Errorf("%v: at %v it is %+v at %v", velocity, now, o, o.Motion.Velocity)
				}
				if !l.Covers(walker.Center) || l.Covers(r3.Vec{X: 2, Y: 2}) {
					t.Errorf("%v: at %v the wrong places are covered", velocity, now)
				}
			}
		}
	}
}

func TestCoupleIsTwoLegsAreOneAndWhatStopsStands(t *testing.T) {
	l := newLaser(720, 1.5*math.Pi)
	for now := time.Duration(0); now <= 12*time.Second; now += tick {
		s := min(now.Seconds(), 2)
		swing := 0.15 * math.Sin(6*s)
		l.scan(now, r3.Vec{}, 0, 0, []geom.Obstacle{disc(5-s, 1, 0.25), disc(5-s, 1.5, 0.25), disc(4-s+swing, -0.1, 0.06), disc(4-s-swing, -0.35, 0.06)})
		if n := len(l.Findings().Obstacles(nil, now)); now > time.Second && now < 2*time.Second && n != 3 || now > 11500*time.Millisecond && n != 0 {
			t.Errorf("at %v there are %d movers", now, n)
		}
	}
}

func TestHiddenWalkerIsPredictedOn(t *testing.T) {
	l, id := newLaser(720, 1.5*math.Pi), 0
	for now := time.Duration(0); now < 4*time.Second; now += tick {
		walker := disc(4, now.Seconds()-2, 0.25)
		if l.scan(now, r3.Vec{}, 0, 0, []geom.Obstacle{walker, disc(2, 0, 0.25)}); now < time.Second {
			continue
		}
		found := l.Findings().Obstacles(nil, now)
		if len(found) != 1 || id != 0 && found[0].Motion.ID != id {
			t.Fatalf("at %v the movers are %+v", now, found)
		}
		id = found[0].Motion.ID
		if expected, shape := found[0].At(now); gaugeOf(shape, r3.Sub(walker.Center, expected.Center)) > 1 {
			t.Errorf("at %v it is expected at %v", now, expected.Center)
		}
	}
}

func TestAMoverKeepsItsSizeAsItComesNear(t *testing.T) {
	l := newLaser(720, 1.5*math.Pi)
	for now := time.Duration(0); now <= 4*time.Second; now += tick / 4 {
		l.scan(now, r3.Vec{}, 0, 0, []geom.Obstacle{disc(2.8-0.5*now.Seconds(), 0.1, 0.5)})
	}
	if found := l.Findings().Obstacles(nil, 4*time.Second); len(found) != 1 || math.Abs(found[0].Radius-0.5) > 0.035 || math.Abs(found[0].Center.X-0.8) > 0.035 {
		t.Errorf("a cylinder of 0.5 m at 0.8 m is taken for %+v", found)
	}
}

// row returns a surface of small discs from one place to another.
func row(x0, y0, x1, y1 float64) (discs []geom.Obstacle) {
	for share, n := 0.0, math.Ceil(math.Hypot(x1-x0, y1-y0)/0.03); share <= n; share++ {
		discs = append(discs, disc(x0+(x1-x0)*share/n, y0+(y1-y0)*share/n, 0.05))
	}
	return discs
}

func TestASurfaceThatFlickersStandsAndAWalkerBeforeItMoves(t *testing.T) {
	l := newLaser(360, 2*math.Pi)
	var found int
	for now := time.Duration(0); now < 20*time.Second; now += 2 * tick {
		// Of two dark walls, the laser has some stretches each time and loses the rest.
		var seen []geom.Obstacle
		for range 4 {
			x := 5 * l.random.Float64()
			seen = append(append(seen, row(x-2, 3, x-1.5, 3)...), row(4.2, x-2.5, 4.2, x-2)...)
		}
		walker := disc(-3+max(0, now.Seconds()-15), 1.5, 0.25)
		if now > 15*time.Second {
			seen = append(seen, walker)
		}
		l.scan(now, r3.Vec{}, 0, 0, seen)
		for _, o := range l.Findings().Obstacles(nil, now) {
			if now > 15*time.Second && geom.Distance(o.Center, walker.Center) < 0.2 {
				found++
			} else if now > 10*time.Second { // by when the first impressions have lapsed
				t.Fatalf("at %v there is a mover at %v", now, o.Center)
			}
		}
	}
	if found < 17 { // the longest proof takes 7
		t.Errorf("the walker was a mover in %d of 24 scans", found)
	}
}

func TestPeopleWhoComeAndGoAreNotTakenForDropouts(t *testing.T) {
	l, now := newLaser(720, 2*math.Pi), time.Duration(0)
	// Four people stand for a second, and two seconds later others stand in their places.
	for ; now < 15*time.Second; now += tick {
		var group []geom.Obstacle
		for y := -1.5; y < 2 && now%(3*time.Second) < time.Second; y++ {
			group = append(group, disc(3, y, 0.25))
		}
		l.scan(now, r3.Vec{}, 0, 0, group)
	}
	var moving []int
	for end := now + 4*tick; now < end; now += tick {
		moving = l.scan(now, r3.Vec{}, 0, 0, []geom.Obstacle{disc(3, now.Seconds()-15.5, 0.25)})
	}
	if len(moving) == 0 {
		t.Error("after four scans, a walker in their place is still taken to stand")
	}
}

func TestALorryMovesAndAWallOfItsWidthStands(t *testing.T) {
	for _, speed := range []float64{-1, 1.2} {
		l := newLaser(720, 1.5*math.Pi)
		for now := time.Duration(0); now < 4*time.Second; now += tick {
			x := 5 + speed*max(0, now.Seconds()-2)
			l.scan(now, r3.Vec{X: 0.3 * now.Seconds()}, 0, 0, append(row(x, -1.25, x, 1.25), row(-1, 3, 4, 3)...))
			found := l.Findings().Obstacles(nil, now)
			if now <= 2*time.Second && len(found) > 0 || now > 2900*time.Millisecond && len(found) < 3 {
				t.Fatalf("at %g m/s and %v there are %d movers", speed, now, len(found))
			}
			for _, o := range found {
				if math.Abs(o.Center.Y) > 1.3 || now > 3*time.Second && geom.Distance(o.Motion.Velocity, r3.Vec{X: speed}) > 0.3 {
					t.Errorf("at %g m/s and %v a mover at %.2f goes at %.2f", speed, now, o.Center, o.Motion.Velocity)
				}
			}
		}
	}
}
