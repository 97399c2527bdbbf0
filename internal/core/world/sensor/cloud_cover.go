package sensor

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// The floor is due up to dueShare of the greatest range at which it has shown.
	dueShare = 0.8
	// A column is dark if it and its neighbours have under one return for darkRatio rays that are due to meet the floor.
	darkRatio = 4
	// The way ahead is the columns within aheadColumns of the robot's heading.
	aheadColumns = 30
	// Fewer returns than leastReturns that form no surface are specks.
	leastReturns = 16
)

// darkness tells a covered sensor from one that sees open space, by the floor. A ray toward that returns, from the
// floor or from what hides it, unless something stops it too near to measure.
type darkness struct {
	// floorReach is the greatest range at which the floor has shown.
	floorReach float64
	// up is the vertical in the image's axes, and altitude the sensor's height. The floor is due in directions
	// whose upward part is under −dip.
	up            r3.Vec
	altitude, dip float64
	// due marks the columns in which the floor is due, showsFloor says that there are any, and dark marks those that lack it.
	due, dark  [degrees]bool
	showsFloor bool
	// most is the greatest number of due rays round each column that have returned in one cloud. It bounds
	// what is due of a cloud that is thinned, or whose rays move, and so never fills all its beams at once.
	most [degrees]int
	// lit marks the sectors of the planning frame in which the sensor has had returns.
	lit [degrees]bool
}

// isFloorDue reports whether a ray must return, given the upward part of its direction.
func (d *darkness) isFloorDue(upward float64) bool { return upward < -d.dip }

// isLively reports whether the image shows a surface or, as that of a sensor with few rays does, most of its beams.
func (g *rangeImage) isLively() bool {
	beams, returned := 0, 0
	for column := range degrees {
		for i, word := range g.filled[column] {
			beams, returned = beams+bits.OnesCount64(g.beams[column][i]), returned+bits.OnesCount64(word&g.beams[column][i])
			for ; word != 0; word &= word - 1 {
				row := i<<6 + bits.TrailingZeros64(word)
				if g.isBroad(&pixel{column: column, row: row, distance: float64(g.least[column][row])}) {
					return true
				}
			}
		}
	}
	return returned >= leastReturns && 2*returned > beams
}

// findDark finds the columns that lack the floor.
func (l *Lidar) findDark() {
	eye := l.eye
	if !l.settings.Planar {
		eye = l.robot.After(l.eye)
	}
	l.altitude = l.height(eye.Shift, eye.Shift) - min(0, l.settings.MinHeight)
	l.up, l.dip, l.showsFloor = eye.Inverse().Rotate(r3.Vec{Z: 1}), math.Inf(1), false
	if l.altitude > 0 && !l.settings.AllowBlank {
		l.dip = l.altitude / (dueShare * l.floorReach)
	}
	var returns, onFloor, due [degrees]int
	for column := range degrees {
		sin, cos := math.Sincos((float64(column) + 0.5) * (2 * math.Pi / degrees))
		filled, slant := &l.image.filled[column], l.up.X*cos+l.up.Y*sin
		for i, word := range l.image.beams[column] {
			for word |= filled[i]; word != 0; word &= word - 1 {
				if row := i<<6 + bits.TrailingZeros64(word); l.isFloorDue(slant*rowCosines[row] + l.up.Z*rowSines[row]) {
					if due[column]++; filled.has(row) {
						onFloor[column]++
					}
				}
			}
		}
		returns[column] = filled.count()
	}
	for column := range degrees {
		around := func(counts *[degrees]int) (sum int) {
			for k := -spare; k <= spare; k++ {
				sum += counts[(column+k+degrees)%degrees]
			}
			return sum
		}
		l.most[column], l.due[column] = max(l.most[column], around(&onFloor)), due[column] > 0
		l.dark[column] = l.due[column] && darkRatio*around(&returns) < min(around(&due), l.most[column])
		l.showsFloor = l.showsFloor || l.due[column]
	}
}

// isCovered reports whether the cloud lacks returns that the sensor owes: in a third of the columns in which the floor
// is due, or over more than a narrow gap of the way ahead. None are owed behind a thing that is remembered in the
// blind zone. Nor are they in a direction that has never had any, which stays unseen. eye is the image's pose.
func (l *Lidar) isCovered(eye rigid.Pose) bool {
	inWorld, onRobot := sector(eye.Yaw()+math.Pi/degrees), sector(l.eye.Yaw()+math.Pi/degrees)
	var due, dark, shaded, lost, lostAhead int
	for column := range degrees {
		lit := &l.lit[(column+inWorld)%degrees]
		if l.due[column] {
			due++
		}
		switch {
		case !l.dark[column]:
			*lit = *lit || l.due[column]
		case l.shaded[column]:
			shaded++
		default:
			if dark++; *lit {
				if lost++; (column+onRobot+aheadColumns)%degrees < 2*aheadColumns {
					lostAhead++
				}
			}
		}
	}
	switch {
	case 3*lost > due || float64(lostAhead)*(2*math.Pi/degrees) > narrowGap:
		return true
	case l.lively:
		return false
	case due > 0:
		return shaded <= 2*dark
	}
	// Only a flying robot can leave the floor out of reach.
	return l.settings.Planar || l.floorReach == 0 || l.missesMarks(eye)
}

// missesMarks reports whether most of the obstacles that the sensor could measure have no return near their direction.
func (l *Lidar) missesMarks(eye rigid.Pose) bool {
	intoEye, excess := eye.Inverse().Matrix(), 0
	for _, t := range l.tiles {
		for i := range t.marks {
			var x pixel
			p := intoEye.Apply(t.marks[i].at)
			if x.aim(p); !t.marks[i].sure || x.distance > l.settings.Range || !l.image.isInView(&x) || x.distance < l.nearest {
				continue
			}
			if depth, _ := l.image.look(&x); math.IsInf(depth, 1) {
				excess++
			} else {
				excess--
			}
		}
	}
	return excess > 0
}
