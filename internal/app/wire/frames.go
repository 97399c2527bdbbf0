package wire

import (
	"fmt"
	"strings"
	"time"

	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	maxFrames     = 2000
	maxFrameName  = 256
	maxFrameDepth = 64
	// After maxOutdated transforms in a row that are too old to keep, their sender's clock was set back.
	maxOutdated = 5
)

// frames is the TF tree: each frame's link to its parent.
type frames map[string]*link

type link struct {
	parent string
	// always holds at all times, if history is empty.
	always   pose
	history  rigid.History
	outdated int
	// implied marks a link known only from odometry, which gives way to TF's own.
	implied bool
}

type stampedPose struct {
	stamp time.Duration
	pose
}

// frameName drops the leading slash of ROS 1's names, as tf2 does.
func frameName(id string) string { return strings.TrimPrefix(id, "/") }

// set records where child is in parent. A stamp of zero holds at all times.
func (f frames) set(parent, child string, p stampedPose, implied bool) error {
	l := f[child]
	switch {
	case parent == "" || child == "" || parent == child || max(len(parent), len(child)) > maxFrameName:
		return fmt.Errorf("a transform from %.40q to %.40q does not name two frames", child, parent)
	case l == nil && len(f) >= maxFrames:
		return fmt.Errorf("frame %q is over the limit of %d frames", child, maxFrames)
	case l == nil || l.implied && !implied:
		l = &link{implied: implied}
		f[child] = l
	case implied && !l.implied:
		return nil
	}
	if l.parent != parent || p.stamp == 0 || l.outdated >= maxOutdated {
		l.history.Clear()
	}
	if p.stamp != 0 && !l.history.Add(p.stamp, p.pose) {
		l.outdated++
		return fmt.Errorf("the transform from frame %.80q to frame %.80q is over %g s older than the newest", child, parent, rigid.Span.Seconds())
	}
	l.parent, l.always, l.outdated = parent, p.pose, 0
	return nil
}

// rewind follows a jump of the clock back. Each link holds its last pose until it gets another.
func (f frames) rewind() {
	for _, l := range f {
		l.history.Clear()
	}
}

// at gives the newest pose for a stamp of zero, and reports false for one older than the history.
func (l *link) at(stamp time.Duration) (pose, bool) {
	if l.history.Empty() {
		return l.always, true
	}
	p, known := l.history.At(stamp)
	if stamp == 0 {
		p, _ = l.history.Newest()
	}
	return p, known || stamp == 0
}

// isUnder reports whether ancestor is source, or above it.
func (f frames) isUnder(source, ancestor string) bool {
	for range maxFrameDepth {
		if source == ancestor || f[source] == nil {
			break
		}
		source = f[source].parent
	}
	return source == ancestor
}

// root returns the frame at the top of source's tree.
func (f frames) root(source string) string {
	for depth := 0; depth < maxFrameDepth && f[source] != nil; depth++ {
		source = f[source].parent
	}
	return source
}

// ancestor returns the lowest frame that both are under, if there is one.
func (f frames) ancestor(a, b string) (string, bool) {
	for depth := 1; depth < maxFrameDepth && f[a] != nil && !f.isUnder(b, a); depth++ {
		a = f[a].parent
	}
	return a, f.isUnder(b, a)
}

// climb returns source's pose in an ancestor.
func (f frames) climb(source, ancestor string, stamp time.Duration) (pose, error) {
	p := rigid.Identity
	for source != ancestor {
		l := f[source]
		step, known := l.at(stamp)
		if !known {
			_, newest := l.history.Newest()
			return rigid.Identity, fmt.Errorf("its stamp is %.1f s older than the newest transform from frame %.80q to frame %.80q, and those are kept for %g s",
				(newest - stamp).Seconds(), source, l.parent, rigid.Span.Seconds())
		}
		p, source = step.After(p), l.parent
	}
	return p, nil
}

// lookup returns source's pose in target. A frame without a name is taken to
// be the other one.
func (f frames) lookup(target, source string, stamp time.Duration) (pose, error) {
	if source == "" || target == "" || source == target {
		return rigid.Identity, nil
	}
	ancestor, joined := f.ancestor(target, source)
	if !joined {
		return rigid.Identity, fmt.Errorf("/tf and /tf_static have no transform from frame %.80q to frame %.80q", source, target)
	}
	up, err := f.climb(source, ancestor, stamp)
	if err != nil {
		return rigid.Identity, err
	}
	down, err := f.climb(target, ancestor, stamp)
	return down.Inverse().After(up), err
}
