// Package csvlog reads a robot's poses and commands from a CSV file, as
// scripts, spreadsheets and PlotJuggler save them.
//
// It finds the separator, the decimal mark and the header, which may have a
// title above it, and gives columns their roles by their names. A row may hold
// a state, a command or both.
package csvlog

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nrto-go/nrto/internal/base/textfile"
)

const (
	// maxRow is the length of the longest row, and of the text searched for the header.
	maxRow     = 1 << 20
	maxColumns = 20_000
	// The header is among the first maxTitle rows, and the decimal mark shows
	// within sampleRows more.
	maxTitle   = 50
	sampleRows = 200
)

// Options says how to read a file.
type Options struct {
	// Flies selects a quadcopter's columns, not a unicycle's.
	Flies bool
	// Targets prefers its position setpoints to its thrust and torques, in a file that has both.
	Targets bool
	// Columns and Units give, by the name of a role, its column and its unit.
	Columns, Units map[string]string
	// StateTopic and CommandTopic choose among the topics of a PlotJuggler file.
	StateTopic, CommandTopic string
	// Progress, if not nil, hears how many of the file's bytes are read.
	Progress func(done, total int64)
}

// Log is a file whose header is understood.
type Log struct {
	*layout
	path      string
	separator rune
	comma     bool // whether that is the decimal mark
	header    int  // its line, from 1

	// actuators holds the largest value of each column that drives motors, in a
	// file without commands.
	actuators map[int]float64
	warnings  []string
	shift     int64
}

// Row is one row, in SI units. The values of roles that it lacks are zero.
type Row struct {
	Time                 int64 // nanoseconds
	HasState, HasCommand bool
	Values               [roleCount]float64
}

// Open reads a file's header.
func Open(path string, options Options) (*Log, error) {
	var columnsErr, unitsErr error
	options.Columns, columnsErr = byRole("--column", options.Columns)
	options.Units, unitsErr = byRole("--unit", options.Units)
	if err := errors.Join(columnsErr, unitsErr); err != nil {
		return nil, err
	}
	log := &Log{path: path, actuators: map[int]float64{}}
	if err := log.open(&options); errors.Is(err, textfile.ErrBinary) {
		return nil, fmt.Errorf("%s is neither a rosbag2 recording (sqlite3 or MCAP) nor a CSV file; save a workbook as CSV, and UTF-16 text with no byte-order mark as UTF-8", path)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return log, nil
}

func (l *Log) open(options *Options) error {
	file, err := os.Open(l.path)
	if err != nil {
		return err
	}
	defer file.Close()
	head, err := io.ReadAll(io.LimitReader(textfile.NewReader(file), maxRow))
	if err != nil && bytes.Count(head, []byte{'\n'}) < 2 {
		return err
	}
	lines := strings.SplitN(string(head), "\n", maxTitle+sampleRows+1)
	if len(head) == maxRow && len(lines) == 1 {
		return errLongRow
	}
	lines = lines[:min(len(lines), maxTitle+sampleRows)]
	header := l.findHeader(lines[:min(len(lines), maxTitle)], options)
	switch {
	case header == nil:
		return errors.New("it is neither a rosbag2 recording (sqlite3 or MCAP) nor a CSV file with a header such as t,x,y,yaw,v,w")
	case len(header) > maxColumns:
		return fmt.Errorf("it has %d columns, over the limit of %d", len(header), maxColumns)
	}
	if l.layout, err = newLayout(header, options); err != nil {
		return fmt.Errorf("line %d: %w", l.header, err)
	}
	var sample [][]string
	for _, line := range lines[l.header:] {
		cells := split(line, l.separator)
		var used []string
		for _, c := range slices.Concat(l.state, l.command, []column{l.time}) {
			used = append(used, cellAt(cells, c.index))
		}
		sample = append(sample, used)
	}
	l.comma = usesComma(sample, l.separator)
	for i, h := range l.headings {
		if l.command == nil && actuatorName.MatchString(h.name) {
			l.actuators[i] = 0
		}
	}
	return nil
}

// findHeader returns the cells of the line that names the most roles or, if
// none names any, of the first with enough cells for a pose.
func (l *Log) findHeader(lines []string, options *Options) (header []string) {
	const leastCells = 4
	best := -1
	for i, line := range lines {
		if strings.ContainsFunc(line, func(c rune) bool { return c < ' ' && c != '\t' }) {
			continue
		}
		for _, separator := range ",;\t| " {
			if strings.Count(line, string(separator)) < 2 {
				continue
			}
			cells := split(strings.TrimLeft(line, "#% "), separator)
			// Words of a title, between spaces, must not pass for a header.
			score := 2 * suits(cells, options)
			if separator != ' ' {
				score++
			}
			if score > best && (score >= 2*leastCells || separator != ' ' && (len(cells) >= leastCells || score > 2)) {
				best, header, l.header, l.separator = score, cells, i+1, separator
			}
		}
	}
	return header
}

func newReader(r io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(r)
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator, -1, true
	reader.TrimLeadingSpace = separator != '\t' // which would swallow empty cells
	return reader
}

func split(line string, separator rune) []string {
	cells, _ := newReader(strings.NewReader(line), separator).Read() // none in an empty line
	return cells
}

func cellAt(cells []string, i int) string {
	if i < len(cells) {
		return trim(cells[i])
	}
	return ""
}

var errLongRow = fmt.Errorf("a row is over the limit of %d bytes; is a quotation mark not closed?", maxRow)

// rowLimit fails once more than a row's worth is read without a reset.
type rowLimit struct {
	io.Reader
	read int
	last byte
}

func (r *rowLimit) Read(p []byte) (int, error) {
	if r.read > maxRow {
		return 0, errLongRow
	}
	n, err := r.Reader.Read(p)
	if r.read += n; n > 0 {
		r.last = p[n-1]
	}
	return n, err
}

// Read visits the rows that hold a state or a command, until visit returns false.
func (l *Log) Read(visit func(*Row) bool) error {
	rows := rowParser{Log: l}
	err := l.read(&rows, visit)
	if err == nil {
		err = rows.checkRepeats()
	}
	if err != nil {
		return fmt.Errorf("%s: %w", l.path, err)
	}
	return nil
}

func (l *Log) read(rows *rowParser, visit func(*Row) bool) error {
	file, err := os.Open(l.path)
	if err != nil {
		return err
	}
	defer file.Close()
	limit := &rowLimit{Reader: textfile.NewReader(file)}
	text := bufio.NewReader(limit)
	for range l.header {
		if _, err := text.ReadString('\n'); err != nil {
			return errors.New("it has a header and no rows")
		}
	}
	reader := newReader(text, l.separator)
	reader.ReuseRecord = true
	for count := 1; ; count++ {
		limit.read = 0
		cells, err := reader.Read()
		switch {
		case errors.Is(err, io.EOF):
			if rows.gaps > 0 {
				l.warn("%d states or commands lack a value and are left out, the first in line %d", rows.gaps, rows.firstGap)
			}
			return nil
		case errors.Is(err, textfile.ErrBinary):
			l.warn("the file is cut short after line %d, where zero bytes begin", rows.line)
			return nil
		case err != nil:
			return fmt.Errorf("after line %d: %w", max(rows.line, l.header), err)
		}
		line, _ := reader.FieldPos(0)
		rows.line = l.header + line
		err = rows.parse(cells)
		if _, end := text.Peek(1); end != nil && limit.last != '\n' && (err != nil || len(cells) < len(l.headings)) {
			l.warn("the file is cut short in line %d, which is left out", rows.line)
			return nil
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", rows.line, err)
		}
		if (rows.row.HasState || rows.row.HasCommand) && !visit(&rows.row) {
			return nil
		}
		if count%4096 == 0 {
			l.report(file)
		}
	}
}

func (l *Log) report(file *os.File) {
	at, seekErr := file.Seek(0, io.SeekCurrent)
	if info, err := file.Stat(); err == nil && seekErr == nil && l.options.Progress != nil {
		l.options.Progress(at, info.Size())
	}
}

func (l *Log) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(l.warnings, text) {
		l.warnings = append(l.warnings, text)
	}
}

// Shift returns, after a Read, what is added to the times if the first is negative.
func (l *Log) Shift() time.Duration { return time.Duration(l.shift) }

// Warnings says what was left out.
func (l *Log) Warnings() []string { return l.warnings }

var actuatorName = regexp.MustCompile(`motor|pwm|thrust|throttle|rpm`)

// Foreign says, after a Read of a file without commands, that it drives its
// motors in other terms than the model's. It is nil if no column does.
func (l *Log) Foreign() error {
	// No small robot's thrust in newtons, or speed, comes near these counts.
	const leastCount = 200
	var columns []column
	var largest float64
	for i := range l.headings {
		if top := l.actuators[i]; top >= leastCount {
			columns, largest = append(columns, column{index: i}), math.Max(largest, top)
		}
	}
	if columns == nil {
		return nil
	}
	return fmt.Errorf("the commands (%s) reach %.0f, so they are PWM counts or like raw units, which the model cannot use: "+
		"a quadcopter needs thrust in N and torques in N·m, a unicycle m/s and rad/s. "+
		"Convert them with the robot's motor curve, and name the new columns with --column", l.names(columns), largest)
}
