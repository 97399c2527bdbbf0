// Package cli holds what every command has in common: exit statuses, a summary or one JSON object on
// standard output, warnings on standard error, and progress bars.
package cli

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/internal/base/suggest"
	"github.com/nrto-go/nrto/internal/base/version"
)

// Exit statuses.
const (
	StatusSuccess  = 0
	StatusNegative = 1 // the input was sound and the answer is no
	StatusBadInput = 2 // bad input or usage, or no answer for any other reason
)

const jsonFlag = "json"

type negativeError struct{ error }

// Negative returns the error for a negative answer: no certified plan, a failed check, a goal not
// reached. Return it after the result is printed. Any other error counts as bad input.
func Negative(format string, args ...any) error {
	return negativeError{fmt.Errorf(format, args...)}
}

// Require returns a negative answer unless the condition holds.
func Require(holds bool, format string, args ...any) error {
	if holds {
		return nil
	}
	return Negative(format, args...)
}

// NewRoot returns a top-level command with --json and --version.
func NewRoot(name, summary string) *cobra.Command {
	root := &cobra.Command{
		Use:           name,
		Short:         summary,
		Long:          summary + ".\n\nExit status: 0 success, 1 a negative answer, 2 bad input or usage.",
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return fmt.Errorf("no command given\n\n%s", strings.TrimSpace(cmd.UsageString()))
		},
	}
	root.PersistentFlags().Bool(jsonFlag, false, "print one JSON object on standard output, and nothing else there")
	root.SetFlagErrorFunc(explainFlagError)
	return root
}

func explainFlagError(cmd *cobra.Command, err error) error {
	hint := ""
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		hint = suggest.Hint("--"+unknown.GetSpecifiedName(), names)
	}
	return fmt.Errorf("%w%s\nSee '%s --help'", err, hint, cmd.CommandPath())
}

// Args accepts exactly the named positional arguments, and names the one that is missing. A last name
// that ends in "..." stands for one or more.
func Args(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		open := len(names) > 0 && strings.HasSuffix(names[len(names)-1], "...")
		switch {
		case len(args) < len(names):
			return fmt.Errorf("missing %s\nUsage: %s", strings.TrimSuffix(names[len(args)], "..."), cmd.UseLine())
		case len(args) > len(names) && !open:
			return fmt.Errorf("unexpected argument %q\nUsage: %s", args[len(names)], cmd.UseLine())
		}
		return nil
	}
}

// Execute runs root on args, as Run does.
func Execute(root *cobra.Command, args []string, stdout, stderr io.Writer) int {
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args in place of a nil slice
	root.SetOut(stdout)
	root.SetErr(stderr)
	return Run(root.Name(), stderr, root.Execute)
}

// Run calls the body of a program and returns its exit status. An error goes to stderr. So does a panic
// in the caller's goroutine, as a line that says where it happened.
func Run(program string, stderr io.Writer, body func() error) (status int) {
	defer func() {
		if r := recover(); r != nil {
			fmt.Fprintf(stderr, "%s: internal error in %s: %v\nThis is a fault in %[1]s; please report it with the input.\n",
				program, panicSite(), r)
			status = StatusBadInput
		}
	}()
	err := body()
	if err == nil {
		return StatusSuccess
	}
	fmt.Fprintf(stderr, "%s: %v\n", program, err)
	if errors.As(err, &negativeError{}) {
		return StatusNegative
	}
	return StatusBadInput
}

// panicSite names the function and line that panicked. Call it from the deferred function.
func panicSite() string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if !more || !strings.Contains(frame.Function, "runtime.") {
			return fmt.Sprintf("%s, line %d", frame.Function, frame.Line)
		}
	}
}
