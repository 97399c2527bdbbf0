package world

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nrto-go/nrto/internal/core/supervisor"
)

// maxRefusals is the number of refused obstacles that are remembered by name.
const maxRefusals = 4096

// refusal is an obstacle that is there, but that no plan knows of.
type refusal struct {
	supervisor.Cause
	expires time.Duration
}

// refusals holds the robot until each refused obstacle is accepted, is deleted or expires.
type refusals struct {
	byKey map[string]refusal
	// shown is the key of the one that the status tells of.
	shown string
	// rest stands for all those beyond maxRefusals, whose IDs begin with restPrefix.
	rest       *refusal
	restPrefix string
}

// RejectObstacle records an obstacle that came but cannot be used, and returns
// the refusal. Of o only ID and Lifetime count. The robot stops for the reason,
// BadObstacle or TooManyObstacles, until that ID is set, is deleted or expires.
func (w *World) RejectObstacle(now time.Duration, o Obstacle, reason supervisor.Reason, why error) error {
	expires := expiry(now, o.Lifetime)
	if reason != supervisor.TooManyObstacles {
		reason = supervisor.BadObstacle
	}
	err := fmt.Errorf("obstacle %.80s: %w", o.ID, why)
	w.refused.add(o.ID, refusal{supervisor.Because(reason, "refused %v; the robot waits until it is sent again or deleted", err), expires})
	return err
}

// refusalKey bounds the length of an ID, and keeps its beginning.
func refusalKey(id string) string {
	if len(id) <= maxIDLength {
		return id
	}
	return fmt.Sprintf("%s%x", id[:maxIDLength], sha256.Sum256([]byte(id)))
}

func (r *refusals) add(id string, entry refusal) {
	key := refusalKey(id)
	if _, known := r.byKey[key]; known || len(r.byKey) < maxRefusals {
		if r.byKey == nil {
			r.byKey = map[string]refusal{}
		}
		r.byKey[key] = entry
		return
	}
	if r.rest == nil {
		why := supervisor.Because(entry.Reason, "over %d obstacles were refused; delete them all at once, and send them again", maxRefusals)
		r.rest, r.restPrefix = &refusal{why, entry.expires}, key
	}
	r.rest.expires = max(r.rest.expires, entry.expires)
	for !strings.HasPrefix(key, r.restPrefix) {
		r.restPrefix = r.restPrefix[:len(r.restPrefix)-1]
	}
}

// why tells of one refusal for as long as that lasts.
func (r *refusals) why() supervisor.Cause {
	if r.rest != nil {
		return r.rest.Cause
	}
	if _, known := r.byKey[r.shown]; !known && len(r.byKey) > 0 {
		r.shown = slices.Min(slices.Collect(maps.Keys(r.byKey)))
	}
	return r.byKey[r.shown].Cause
}

func (r *refusals) drop(id string) { delete(r.byKey, refusalKey(id)) }

func (r *refusals) dropAll(prefix string) {
	prefix = prefix[:min(len(prefix), maxIDLength)]
	maps.DeleteFunc(r.byKey, func(key string, _ refusal) bool { return strings.HasPrefix(key, prefix) })
	if strings.HasPrefix(r.restPrefix, prefix) {
		r.rest = nil
	}
}

func (r *refusals) expire(now time.Duration) {
	maps.DeleteFunc(r.byKey, func(_ string, entry refusal) bool { return entry.expires <= now })
	if r.rest != nil && r.rest.expires <= now {
		r.rest = nil
	}
}

// shift follows a jump of the clock.
func (r *refusals) shift(jump time.Duration) {
	for key, entry := range r.byKey {
		if entry.expires != never {
			r.byKey[key] = refusal{entry.Cause, entry.expires + jump}
		}
	}
	if r.rest != nil && r.rest.expires != never {
		r.rest.expires += jump
	}
}
