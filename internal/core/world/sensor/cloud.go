package sensor

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// A tile is 1<<tileShift voxels wide.
	tileShift = 4
	tileMask  = 1<<tileShift - 1
	// narrowestView is half of that of any camera, in degrees.
	narrowestView = 27
	// broadPoints in one voxel of one cloud are no dust.
	broadPoints = 5
	// A ray passes a mark if it ends passMargin metres beyond it, and is stopped if it ends that much before.
	passMargin = 0.02
)

// Points are a cloud's, in its own frame. One that is not finite, or is zero, is no return.
type Points interface {
	Len() int
	// Read fills dst with the points from an index on.
	Read(dst []r3.Vec, from int)
}

// List is [Points] in a slice.
type List []r3.Vec

// Len implements [Points].
func (l List) Len() int { return len(l) }

// Read implements [Points].
func (l List) Read(dst []r3.Vec, from int) { copy(dst, l[from:]) }

// Cloud is one message of a lidar or a depth camera.
type Cloud struct {
	// Frame tells sensors apart. Stamp is as a [Scan]'s.
	Frame string
	Stamp time.Duration
	// Mount is the pose of the points' frame on the robot, and the sensor is at its origin. If Detached,
	// it is that frame's pose in the planning frame, and the sensor is taken to be at the robot's origin.
	Mount    rigid.Pose
	Detached bool
	Points   Points
}

// voxel is the part of a mark that only clouds use.
type voxel struct {
	// place is its height in voxels, times 256, plus its column in the tile.
	place uint32
	// low and high bound its points, in 256ths of its side.
	low, high [3]uint8
	// points counts those of the present cloud, up to broadPoints.
	points uint8
	// unwatched says that the present cloud could not have shown it.
	unwatched bool
}

// Lidar remembers the points of a source of clouds, as voxels that know the box round their points.
type Lidar struct {
	memory
	settings Settings
	image    rangeImage
	// axes is the turn from the sensor's frame to the image's axes, if known. On the floor those are the robot's as the sensor
	// was first mounted, so that the rows are level even for a camera's optical frame. In the air they are its [uprightAxes].
	axes  rigid.Pose
	known bool
	// robot is where the robot was for the present cloud, and eye the image's pose on it. standsLevel says
	// that the rows of the image, or of the horizon, are level, and that its centre is truly the sensor's.
	robot, eye  rigid.Pose
	standsLevel bool
	// lively says that the cloud shows more than specks, and usable that it shows that the sensor works.
	// elapsed is the seconds that it speaks for.
	lively, usable bool
	elapsed        float64
	blindZone
	darkness
	// level holds, for each sector round the sensor in the robot's axes, the level distance of the nearest
	// obstacle and of the farthest point, whether there is any point, and works whether there ever was.
	level [degrees]struct {
		obstacle, farthest float64
		filled             bool
	}
	works   [degrees]bool
	outline []r2.Vec
	ends    []r3.Vec
	hits    []bool

	vacancies map[[2]int]vacancy

	// These serve in the air. horizon holds the obstacles that are about level with the sensor, in the axes of the planning frame.
	field   field
	horizon *rangeImage
	survey  *survey
}

// NewLidar returns a source of clouds that has seen nothing.
func NewLidar() *Lidar {
	l := &Lidar{blindZone: newBlindZone(), vacancies: map[[2]int]vacancy{}}
	l.show = l.balls
	return l
}

// Place begins to take a cloud, and [Lidar.Remember] ends that, in time that is linear in the points and the marks.
// robot is the robot's pose at the cloud's time. settings.Resolution must stay the same.
func (l *Lidar) Place(now time.Duration, c Cloud, robot rigid.Pose, settings Settings) {
	l.settings, l.side, l.elapsed = settings, settings.Resolution*(1<<tileShift), l.begin(now)
	eye := c.Mount
	if c.Detached {
		eye, c.Mount = rigid.Identity, robot.Inverse().After(c.Mount)
	}
	if !l.known {
		if l.axes, l.known = (rigid.Pose{Turn: eye.Turn}), true; !settings.Planar {
			l.axes, l.horizon = uprightAxes(eye), new(rangeImage)
		}
		l.opticalAxes = [2]r3.Vec{l.axes.Rotate(r3.Vec{X: 1}), l.axes.Rotate(r3.Vec{Z: 1})}
	}
	l.robot, l.eye = robot, eye.After(l.axes.Inverse())
	l.take(&c, robot, l.eye)
	l.lively = settings.AllowBlank || l.image.isLively()
	l.findDark()
	up := robot.After(l.eye).Rotate(r3.Vec{Z: 1})
	l.standsLevel = l.lively && !c.Detached && (!settings.Planar || math.Hypot(up.X, up.Y) < 2.0/rows)
	if !settings.Planar {
		l.field.learn(&l.image, -math.Copysign(1, l.eye.Rotate(r3.Vec{Z: 1}).Z))
	}
}

// Remember fuses the cloud with the marks, and reports whether it shows that the sensor works. onMover,
// unless nil, says which places lie on something that moves: what is new there is not remembered.
func (l *Lidar) Remember(onMover func(r3.Vec) bool) (usable bool) {
	now, robot, eye, settings := l.latest, l.robot, l.eye, &l.settings
	eyeInWorld := robot.After(eye)
	intoEye, intoRobot := eyeInWorld.Inverse().Matrix(), robot.Inverse().Matrix()
	inside := l.settings.Outline.Inscribed() - settings.Resolution
	l.findShade(eyeInWorld)
	l.usable = settings.AllowBlank || !l.isCovered(eyeInWorld)
	for _, t := range l.tiles {
		if clear(t.standing[:]); l.distance(t, eyeInWorld.Shift) > 2*settings.Range {
			continue
		}
		l.sift(t, func(m *mark) bool {
			if onMover != nil && now-m.born < trailTime && onMover(m.at) {
				return true
			}
			if m.unwatched, m.held = false, false; m.points > 0 {
				broad := m.points >= broadPoints
				if !broad && !m.sure {
					var x pixel
					x.aim(intoEye.Apply(m.at))
					broad = !settings.Planar && l.image.isTall(&x) || l.image.isBroad(&x) // a flight is too fast to wait for more clouds
				}
				// Dust is told by its coming and going, of which a first cloud knows nothing.
				t.stale = m.found(&l.memory, broad) || t.stale
				if !m.sure && !l.proven && l.usable {
					m.sure, t.stale = true, true
				}
				if m.points = 0; m.sure {
					t.standing[m.place>>tileShift&tileMask] |= 1 << (m.place & tileMask)
				}
				return false
			}
			onRobot := intoRobot.Apply(m.at)
			// From where it would pass for floor, a low thing could be erased, and not marked again.
			if m.unwatched = m.sure && l.isFloor(onRobot, m.at, math.Hypot(onRobot.X-eye.Shift.X, onRobot.Y-eye.Shift.Y)); m.unwatched {
				return false
			}
			p := intoEye.Apply(m.at)
			gone := l.isGone(t, m, p)
			if gone && m.sure {
				l.vacate(t, m, l.isTooNear(p, geom.Norm(p)))
			}
			return gone || l.isWithin(onRobot, inside)
		})
	}
	l.dropOrphans()
	l.keepNearest(eyeInWorld.Shift, settings.MaxCount)
	if settings.Planar {
		l.trace(robot, eye)
	}
	l.image.keepBeams()
	l.proven = l.proven || l.usable
	return l.usable
}

// isWithin reports whether a point, in the robot's axes, is within a distance of its centre.
func (l *Lidar) isWithin(p r3.Vec, distance float64) bool {
	if l.settings.Planar {
		p.Z = 0
	}
	return distance > 0 && r3.Norm2(p) <= distance*distance
}

// take enters every point in the range image, and those of obstacles in their voxels.
// eye is the image's pose on the robot.
func (l *Lidar) take(c *Cloud, robot, eye rigid.Pose) {
	s := &l.settings
	intoEye, intoRobot, intoWorld := eye.Inverse().After(c.Mount).Matrix(), c.Mount.Matrix(), robot.After(c.Mount).Matrix()
	bodyReach, isLevel := s.Outline.Circumscribed(), math.Abs(eye.Turn.Real) > 1-1e-9
	l.image.clear()
	clear(l.level[:])
	origin := robot.Apply(eye.Shift)
	if !s.Planar {
		l.horizon.clear()
	}
	var block [256]r3.Vec
	var pixels [len(block)]pixel
	for from, count := 0, c.Points.Len(); from < count; from += len(block) {
		points := block[:min(len(block), count-from)]
		c.Points.Read(points, from)
		points = slices.DeleteFunc(points, func(p r3.Vec) bool {
			size := r3.Norm2(p)
			return !(size > 0 && size < geom.MaxCoordinate*geom.MaxCoordinate)
		})
		// In a loop of their own, the divisions and roots of successive points overlap.
		for i, p := range points {
			pixels[i].aim(intoEye.Apply(p))
		}
		for i, p := range points {
			onRobot, at := intoRobot.Apply(p), &pixels[i]
			if l.isWithin(onRobot, bodyReach) && l.isOwn(onRobot) {
				l.image.block(at)
				continue
			}
			if l.image.add(at); at.distance < widestBlind*l.nearest {
				l.measured(intoEye.Apply(p), at.distance)
			}
			if at.distance > l.floorReach && l.height(onRobot, intoWorld.Apply(p)) < s.MinHeight {
				l.floorReach = at.distance
			}
			if !s.Planar {
				l.field.reached(intoEye.Apply(p), at.distance)
				l.takeAloft(intoWorld.Apply(p), origin, at.distance)
				continue
			}
			dx, dy, level := onRobot.X-eye.Shift.X, onRobot.Y-eye.Shift.Y, &l.level[at.column]
			if !isLevel {
				level = &l.level[sector(bearing(dy, dx))]
			}
			away := math.Sqrt(dx*dx + dy*dy)
			if level.filled, level.farthest = true, max(level.farthest, away); at.distance > s.Range {
				continue
			}
			inWorld := intoWorld.Apply(p)
			if l.height(onRobot, inWorld) > s.MaxHeight || l.isFloor(onRobot, inWorld, away) {
				continue
			}
			// What may yet turn out to be dust hides what is behind it too.
			if l.enter(inWorld); level.obstacle == 0 || away < level.obstacle {
				level.obstacle = away
			}
		}
	}
	l.image.learn()
}

// takeAloft enters a point that a sensor in the air has seen at a distance from its origin, if that is of an obstacle.
func (l *Lidar) takeAloft(p, origin r3.Vec, distance float64) {
	s, offset := &l.settings, r3.Sub(p, origin)
	if distance > s.Range || math.Abs(offset.Z) > s.Slab || l.height(p, p) > s.MaxHeight || l.isFloor(p, p, math.Sqrt(offset.X*offset.X+offset.Y*offset.Y)) {
		return
	}
	if l.enter(p); math.Abs(offset.Z) < horizonUp*distance {
		var x pixel
		x.aim(offset)
		x.row = rows/2 + min(int((x.up/horizonUp+1)*(levelRows/2)), levelRows-1)
		l.horizon.add(&x)
	}
}

func (l *Lidar) height(onRobot, inWorld r3.Vec) float64 {
	if l.settings.Planar {
		return onRobot.Z
	}
	return inWorld.Z - l.settings.Floor
}

// isFloor reports whether a point, at a level distance from the sensor, is under the band of heights.
func (l *Lidar) isFloor(onRobot, inWorld r3.Vec, away float64) bool {
	return l.height(onRobot, inWorld) < l.settings.MinHeight+l.settings.FloorSlope*away
}

func (l *Lidar) isOwn(onRobot r3.Vec) bool {
	if !l.settings.Planar {
		return true
	}
	outside, _ := l.settings.Outline.Clearance(r2.Vec{X: onRobot.X, Y: onRobot.Y})
	return outside <= 0
}

// enter adds a point to its voxel's mark, which is valid until the next point.
func (l *Lidar) enter(p r3.Vec) *mark {
	scale := 256 / l.settings.Resolution
	x, y, z := int(math.Floor(p.X*scale)), int(math.Floor(p.Y*scale)), int(math.Floor(p.Z*scale))
	t := l.tileAt([2]int{x >> (8 + tileShift), y >> (8 + tileShift)})
	if !t.indexed {
		if t.slots == nil {
			t.slots = map[uint32]int32{}
		}
		clear(t.slots)
		for i := range t.marks {
			t.slots[t.marks[i].place] = int32(i)
		}
		t.indexed = true
	}
	place := uint32(z&^255 | y>>8&tileMask<<tileShift | x>>8&tileMask)
	i, known := t.slots[place]
	if !known {
		i, t.slots[place] = int32(len(t.marks)), int32(len(t.marks))
		within := [3]uint8{uint8(x), uint8(y), uint8(z)}
		t.marks = append(t.marks, mark{born: l.latest, voxel: voxel{place: place, low: within, high: within}})
		l.count++
	}
	m := &t.marks[i]
	m.at, m.points = p, min(m.points+1, broadPoints)
	if alongX, alongY, alongZ := m.grow(0, uint8(x)), m.grow(1, uint8(y)), m.grow(2, uint8(z)); (alongX || alongY || alongZ) && m.sure {
		t.stale = true
	}
	return m
}

// grow widens the box round the points along an axis, and reports whether that changed it.
func (v *voxel) grow(axis int, to uint8) bool {
	switch {
	case to < v.low[axis]:
		v.low[axis] = to
	case to > v.high[axis]:
		v.high[axis] = to
	default:
		return false
	}
	return true
}

// isGone updates a mark in which no point fell. p is where it is in the image's axes.
func (l *Lidar) isGone(t *tile, m *mark, p r3.Vec) bool {
	if !m.sure {
		return m.missed()
	}
	var x pixel
	x.aim(p)
	if !l.image.isInView(&x) {
		v := &l.image.view[x.column].up
		m.blank, m.unwatched, m.held = 0, true, x.distance < beside || v.any && x.up < v.low || l.isTooNear(p, x.distance)
		return false
	}
	if l.isTooNear(p, x.distance) {
		return l.hasLeft(t, m, p, &x)
	}
	switch depth, direct := l.image.look(&x); {
	case depth < x.distance+passMargin:
		m.blank = 0
		return false
	case direct && l.usable:
		return m.missed()
	case !l.usable || l.dark[x.column] || math.IsInf(depth, 1) && (l.shaded[x.column] || l.isFloorDue(r3.Dot(l.up, p)/x.distance)):
		m.unwatched, m.held = true, x.distance < beside
		return false
	}
	return m.faded(l.elapsed)
}

// balls returns the least ball round the points of each voxel, or in the plane of each column.
func (l *Lidar) balls(t *tile) *space.Patch {
	unit := l.settings.Resolution / 256
	ball := func(v *voxel, height float64) space.Ball {
		var middle, half [3]float64
		for i, corner := range [3]float64{float64(t.key[0]<<tileShift + int(v.place&tileMask)), float64(t.key[1]<<tileShift + int(v.place>>tileShift&tileMask)), height} {
			half[i] = unit * (float64(v.high[i]-v.low[i]) + 1) / 2
			middle[i] = unit*(256*corner+float64(v.low[i])) + half[i]
		}
		if l.settings.Planar {
			middle[2], half[2] = 0, 0
		}
		return space.Ball{Center: geom.Vec(middle[:]), Radius: geom.Norm(geom.Vec(half[:]))}
	}
	var balls []space.Ball
	var columns [1 << (2 * tileShift)]voxel
	// A column is as sure of its place as its freshest voxel.
	var blurs [len(columns)]float64
	for i := range t.marks {
		switch m := &t.marks[i]; {
		case !m.sure:
		case !l.settings.Planar:
			balls = append(balls, ball(&m.voxel, math.Floor(math.Floor(m.at.Z*(256/l.settings.Resolution))/256)))
		case columns[uint8(m.place)].points == 0:
			columns[uint8(m.place)] = voxel{place: m.place, low: m.low, high: m.high, points: 1}
			blurs[uint8(m.place)] = l.blur(m.drift)
		default:
			blurs[uint8(m.place)] = min(blurs[uint8(m.place)], l.blur(m.drift))
			for axis := range 2 {
				columns[uint8(m.place)].grow(axis, m.low[axis])
				columns[uint8(m.place)].grow(axis, m.high[axis])
			}
		}
	}
	for i := range columns {
		if columns[i].points > 0 {
			balls = append(balls, ball(&columns[i], 0))
			balls[len(balls)-1].Radius += blurs[i]
		}
	}
	if balls == nil {
		return nil
	}
	return space.NewPatch(balls, l.settings.Planar)
}

// trace finds the polygon that the cloud has looked over. A cloud does not state its field of view. That is taken to
// be every sector that has ever had a point, and those ahead of the robot that are no wider than these, or than the narrowest camera sees. But a sensor that shows the floor has points
// wherever it looks, so it is granted only those.
func (l *Lidar) trace(robot, eye rigid.Pose) {
	const step = 2 * math.Pi / degrees
	reach := min(l.settings.Range, farthestView)
	var lengths [degrees]float64
	turn, widest := sector(eye.Yaw()+math.Pi/degrees), 0
	offHeading := func(sector int) int { return min(sector, degrees-1-sector) }
	for i, level := range l.level {
		if l.works[i] = l.works[i] || level.filled; l.works[i] {
			widest = max(widest, offHeading(i))
		}
	}
	for i, level := range l.level {
		// A tilted camera spreads a column of pixels over several sectors, so one may hold the floor before a wall, and not the wall.
		for _, next := range [2]int{(i + 1) % degrees, (i + degrees - 1) % degrees} {
			if beside := l.level[next].obstacle; level.filled && level.obstacle == 0 && beside > 0 {
				level.obstacle = beside
			}
		}
		switch column := (i - turn + degrees) % degrees; {
		case l.dark[column] || !level.filled && (l.shaded[column] || l.showsFloor && offHeading(i) <= widest):
			lengths[i] = math.Copysign(0, -1)
		case level.obstacle > 0:
			lengths[i] = min(level.obstacle, reach)
		case level.filled && l.showsFloor && l.image.view[column].up.high <= 0:
			// The corners of a tilted camera's image show the floor nearby, and nothing of what stands beyond.
			lengths[i] = min(level.farthest, reach)
		case level.filled:
			lengths[i] = reach
		case l.works[i] || isAhead(i) && !l.showsFloor && offHeading(i) <= max(widest, narrowestView):
			lengths[i] = -reach
		default:
			lengths[i] = math.Copysign(0, -1)
		}
	}
	bridge(lengths[:], step, true)
	origin, yaw := robot.Apply(eye.Shift), robot.Yaw()
	l.outline = l.outline[:0]
	for i, length := range lengths {
		sin, cos := math.Sincos(yaw + (float64(i)+0.5)*step)
		l.outline = append(l.outline, r2.Vec{X: origin.X + length*cos, Y: origin.Y + length*sin})
	}
}

// Seen returns the polygon that the last cloud has looked over. It is valid until the next cloud.
func (l *Lidar) Seen() []r2.Vec { return l.outline }
