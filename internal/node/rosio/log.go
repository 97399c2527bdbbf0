//go:build ros

package rosio

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/nrto-go/nrto/internal/node/rcl"
)

const (
	logBacklog     = 256
	maxLogLine     = 2000 // bytes; a line may quote what a peer sent
	throttlePeriod = 5 * time.Second
)

// Log writes to the console and /rosout from a goroutine of its own, so that a stalled terminal
// cannot hold up a command. When that falls far behind, lines are dropped. Log is safe for
// concurrent use.
type Log struct {
	node  *rcl.Node
	lines chan logLine

	mu        sync.Mutex
	throttled map[string]throttle
}

type logLine struct {
	severity rcl.Severity
	text     string
}

type throttle struct {
	until   time.Time
	skipped int
}

// NewLog returns a log that keeps its lines until Run.
func NewLog(n *rcl.Node) *Log {
	return &Log{node: n, lines: make(chan logLine, logBacklog), throttled: map[string]throttle{}}
}

// Printf logs a line.
func (l *Log) Printf(severity rcl.Severity, format string, args ...any) {
	select {
	case l.lines <- logLine{severity, fmt.Sprintf("%.*s", maxLogLine, fmt.Sprintf(format, args...))}:
	default:
	}
}

// Throttled is Printf for at most one line in five seconds per key; it counts the others. The keys
// must come from a small set.
func (l *Log) Throttled(key string, severity rcl.Severity, format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now, t := time.Now(), l.throttled[key]
	if now.Before(t.until) {
		l.throttled[key] = throttle{t.until, t.skipped + 1}
		return
	}
	if t.skipped > 0 {
		format += fmt.Sprintf(" (and %d more since the last report)", t.skipped)
	}
	l.throttled[key] = throttle{until: now.Add(throttlePeriod)}
	l.Printf(severity, format, args...)
}

// Run writes lines until ctx ends and none is left.
func (l *Log) Run(ctx context.Context) {
	for {
		select {
		case line := <-l.lines:
			l.node.Log(line.severity, line.text)
		case <-ctx.Done():
			if len(l.lines) == 0 {
				return
			}
		}
	}
}
