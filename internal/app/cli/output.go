package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"text/tabwriter"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// Output is where a command's result, warnings and progress go.
type Output struct {
	stdout, stderr io.Writer
	json           bool
}

// For returns the output of a running command.
func For(cmd *cobra.Command) Output {
	flag := cmd.Flag(jsonFlag)
	return Output{cmd.OutOrStdout(), cmd.ErrOrStderr(), flag != nil && flag.Value.String() == "true"}
}

// Result prints value as one JSON object under --json, and otherwise what summary writes, with tabs
// between the cells of a table. Call it once.
func (o Output) Result(value any, summary func(w io.Writer)) error {
	var text bytes.Buffer
	if o.json {
		encoder := json.NewEncoder(&text)
		encoder.SetEscapeHTML(false)
		if err := encoder.Encode(value); err != nil {
			return fmt.Errorf("encoding the result: %w", err)
		}
	} else {
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		summary(table)
		_ = table.Flush() // a buffer does not fail
	}
	if _, err := text.WriteTo(o.stdout); err != nil {
		return fmt.Errorf("printing the result: %w", err)
	}
	return nil
}

// Warn prints warnings on standard error. They do not change the exit status.
func (o Output) Warn(warnings ...string) {
	for _, warning := range warnings {
		fmt.Fprintf(o.stderr, "warning: %s\n", warning)
	}
}

// Number is a float64 that is null in JSON when it is NaN or infinite, which JSON cannot hold, and then a dash in text.
type Number float64

// Finite reports whether there is a figure to show.
func (n Number) Finite() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// Format implements fmt.Formatter.
func (n Number) Format(f fmt.State, verb rune) {
	if n.Finite() {
		fmt.Fprintf(f, fmt.FormatString(f, verb), float64(n))
	} else {
		fmt.Fprint(f, "-")
	}
}

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Finite() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// Progress is a progress bar. Its methods are safe for concurrent use.
type Progress struct{ bar *progressbar.ProgressBar }

// Progress starts a bar of total steps (-1 if unknown) on standard error, if that is a terminal.
func (o Output) Progress(label string, total int) Progress {
	if f, ok := o.stderr.(*os.File); !ok || total == 0 || !term.IsTerminal(int(f.Fd())) {
		return Progress{}
	}
	return Progress{progressbar.NewOptions(total,
		progressbar.OptionSetWriter(o.stderr),
		progressbar.OptionSetDescription(label),
		progressbar.OptionShowCount(),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish())}
}

// Add advances the bar by n steps.
func (p Progress) Add(n int) {
	if p.bar != nil {
		_ = p.bar.Add(n) // a bar that cannot be drawn must not stop the work
	}
}

// Done erases the bar. Call it before printing anything else.
func (p Progress) Done() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
