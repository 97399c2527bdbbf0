package sensor

import (
	"maps"
	"math"
	"time"
)

// A robot that comes up to a person soon sees neither head nor feet. When the person leaves, no ray passes
// through those voxels, and they would bar the way for minutes. So where a stack of voxels has been seen
// to go, the voxels over and under it that the sensor cannot watch go too, unless they were there first.
const (
	// stack is the number of voxels of one column that must have gone, within stackTime of each other.
	stack     = 3
	stackTime = 2 * time.Second
	// What is higher goes within overhang metres, as a body overhangs its legs. What is lower, which
	// may be a box beside the person's feet, goes only in the next columns.
	overhang = 0.2
)

// vacancy is a column in which voxels have gone since one was last found.
type vacancy struct {
	count int
	// born is when the first of them was made, and when is when the last went.
	born, when time.Duration
	// above is the height over which voxels go with them, and height the mean of their own.
	above, height float64
}

func columnOf(t *tile, m *mark) [2]int {
	return [2]int{t.key[0]<<tileShift + int(m.place&tileMask), t.key[1]<<tileShift + int(m.place>>tileShift&tileMask)}
}

// vacate notes that a sure voxel has been seen to go. One in the blind zone is as good as a stack, since
// few of a column's are in view so near, and more rays have vouched for it.
func (l *Lidar) vacate(t *tile, m *mark, tooNear bool) {
	weight := 1
	if tooNear {
		weight = stack
	}
	v, known := l.vacancies[columnOf(t, m)]
	if !known {
		v = vacancy{born: m.born, above: m.at.Z}
	}
	l.vacancies[columnOf(t, m)] = vacancy{v.count + weight, min(v.born, m.born), l.latest, min(v.above, m.at.Z), v.height + (m.at.Z-v.height)*float64(weight)/float64(v.count+weight)}
}

// standsAt reports whether the present cloud has found a sure voxel in a column.
func (l *Lidar) standsAt(x, y int) bool {
	t := l.index[[2]int{x >> tileShift, y >> tileShift}]
	return t != nil && t.standing[y&tileMask]>>(x&tileMask)&1 != 0
}

// isOccupied reports whether something is found in a column, or casts a shadow there among the heights
// of a vacancy. Above them, a want of returns may be the sky.
func (l *Lidar) isOccupied(column [2]int, v *vacancy) bool {
	lowest, shadowed := l.shadows[column]
	return l.standsAt(column[0], column[1]) || shadowed && lowest < v.height
}

// isVacated reports whether the present cloud has seen a voxel go in or next to a vacancy, and shows nothing else there.
// That nothing shows is not enough, for the thing may only have left the view.
func (l *Lidar) isVacated(at [2]int, v *vacancy) (vacated bool) {
	for k := range 9 {
		column := [2]int{at[0] + k%3 - 1, at[1] + k/3 - 1}
		if l.isOccupied(column, v) {
			return false
		}
		next, known := l.vacancies[column]
		vacated = vacated || known && next.when == l.latest
	}
	return vacated
}

// dropOrphans drops the voxels that belonged to stacks that have gone.
func (l *Lidar) dropOrphans() {
	reach, orphaned := max(1, int(math.Round(overhang/l.settings.Resolution))), map[[2]int]vacancy{}
	maps.DeleteFunc(l.vacancies, func(at [2]int, v vacancy) bool { return l.latest-v.when > stackTime || l.standsAt(at[0], at[1]) })
	for at, v := range l.vacancies {
		if v.count < stack || !l.isVacated(at, &v) {
			continue
		}
		for dx := -reach; dx <= reach; dx++ {
			for dy := -reach; dy <= reach; dy++ {
				next, column := v, [2]int{at[0] + dx, at[1] + dy}
				if max(dx, -dx, dy, -dy) <= 1 {
					next.above = math.Inf(-1)
				}
				if other, known := orphaned[column]; known {
					next.born, next.above, next.height = min(next.born, other.born), min(next.above, other.above), min(next.height, other.height)
				}
				orphaned[column] = next
			}
		}
	}
	if len(orphaned) == 0 {
		return
	}
	for _, t := range l.tiles {
		l.sift(t, func(m *mark) bool {
			if !m.unwatched {
				return false
			}
			at := columnOf(t, m)
			v, known := orphaned[at]
			return known && m.at.Z > v.above && m.born > v.born-stackTime && !l.isOccupied(at, &v)
		})
	}
}
