package settings

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/nrto-go/nrto/internal/base/suggest"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Parameter declares one setting.
type Parameter struct {
	Name, Unit, Description string
	// Default is a bool, int, float64, string or []float64, and gives the
	// parameter's type. QuadcopterDefault, unless nil, replaces it for that model.
	Default, QuadcopterDefault any
	// Min and Max bound a number, or each entry of a list, unless they are equal.
	Min, Max float64
	// Choices lists the values of a string, unless it is nil.
	Choices  []string
	ReadOnly bool

	length int // of a list; zero means any
	// field is the setting's path in [Settings], unless Name spells it, as goal.use_heading does Goal.UseHeading.
	field string
	index []int
}

// located returns the parameters with the index of each one's field. It panics if there is none such.
func located(parameters []Parameter) []Parameter {
	for i := range parameters {
		p, t := &parameters[i], reflect.TypeFor[Settings]()
		for part := range strings.SplitSeq(cmp.Or(p.field, strings.ReplaceAll(p.Name, "_", "")), ".") {
			field, found := t.FieldByNameFunc(func(name string) bool { return strings.EqualFold(name, part) })
			if !found {
				panic("settings: no field holds " + p.Name)
			}
			p.index, t = append(p.index, field.Index...), field.Type
		}
	}
	return parameters
}

func (p Parameter) in(s *Settings) reflect.Value {
	return reflect.ValueOf(s).Elem().FieldByIndex(p.index)
}

// Parameters returns every parameter, in the order of the reference table.
func Parameters() []Parameter { return slices.Clone(table) }

// LookupParameter finds a parameter. The error suggests the likely name.
func LookupParameter(name string) (Parameter, error) {
	names := make([]string, len(table))
	for i, p := range table {
		if p.Name == name {
			return p, nil
		}
		names[i] = p.Name
	}
	return Parameter{}, fmt.Errorf("unknown parameter %q%s", name, suggest.Hint(name, names))
}

// Value returns the parameter's value in s, of the same type as Default.
func (p Parameter) Value(s Settings) any { return p.in(&s).Interface() }

// set converts value to the parameter's type, checks it and stores it.
func (p Parameter) set(s *Settings, value any) error {
	converted, err := p.accept(value)
	if err == nil {
		p.in(s).Set(reflect.ValueOf(converted))
	}
	return err
}

// accept returns value in the parameter's type, if the parameter takes it.
func (p Parameter) accept(value any) (any, error) {
	converted, ok := p.convert(value)
	if !ok {
		return nil, fmt.Errorf("%s must be %s, got %.60s", p.Name, p.expectation(), format(value))
	}
	return converted, p.check(converted)
}

// convert is lenient because ROS clients guess a value's type from its spelling.
func (p Parameter) convert(value any) (any, bool) {
	switch p.Default.(type) {
	case bool:
		return toBool(value)
	case int:
		v, ok := toNumber(value)
		return int(v), ok && v == math.Trunc(v) && math.Abs(v) <= 1<<53
	case float64:
		return toNumber(value)
	case []float64:
		return toList(value)
	}
	text, ok := value.(string)
	for _, choice := range p.Choices {
		if strings.EqualFold(strings.TrimSpace(text), choice) {
			return choice, ok
		}
	}
	return text, ok
}

func toBool(value any) (result, ok bool) {
	switch strings.ToLower(strings.TrimSpace(fmt.Sprint(value))) {
	case "true", "yes", "y", "on", "1":
		return true, true
	case "false", "no", "n", "off", "0":
		return false, true
	}
	return false, false
}

func toNumber(value any) (float64, bool) {
	switch v := reflect.ValueOf(value); {
	case v.CanFloat():
		return v.Float(), true
	case v.CanInt():
		return float64(v.Int()), true
	case v.CanUint():
		return float64(v.Uint()), true
	case v.Kind() == reflect.String:
		number, err := strconv.ParseFloat(strings.TrimSpace(v.String()), 64)
		return number, err == nil
	}
	return 0, false
}

func toList(value any) ([]float64, bool) {
	if text, ok := value.(string); ok {
		inner := strings.Trim(text, "[] \t\r\n")
		value = strings.FieldsFunc(inner, func(r rune) bool { return r == ',' })
	}
	v := reflect.ValueOf(value)
	if v.Kind() != reflect.Slice {
		return nil, false
	}
	list := make([]float64, v.Len())
	for i := range list {
		var ok bool
		if list[i], ok = toNumber(v.Index(i).Interface()); !ok {
			return nil, false
		}
	}
	return list, true
}

// check tests a value of the right type against the declared range.
func (p Parameter) check(value any) error {
	inRange := func(v float64) bool { return geom.Finite(v) && (p.Min == p.Max || p.Min <= v && v <= p.Max) }
	ok := true
	switch v := value.(type) {
	case int:
		ok = inRange(float64(v))
	case float64:
		ok = inRange(v)
	case string:
		ok = p.Choices == nil || slices.Contains(p.Choices, v)
	case []float64:
		ok = (p.length == 0 || len(v) == p.length) && !slices.ContainsFunc(v, func(v float64) bool { return !inRange(v) })
	}
	if !ok {
		return fmt.Errorf("%s must be %s, got %.60s", p.Name, p.expectation(), format(value))
	}
	return nil
}

// expectation says in words what the parameter takes.
func (p Parameter) expectation() string {
	bounds := ""
	if p.Min != p.Max {
		bounds = fmt.Sprintf(" from %g to %g", p.Min, p.Max)
	}
	switch p.Default.(type) {
	case bool:
		return "true or false"
	case int:
		return "a whole number" + bounds
	case float64:
		return "a number" + bounds
	case []float64:
		if p.length > 0 {
			return fmt.Sprintf("a list of %d numbers%s", p.length, bounds)
		}
		return "a list of numbers" + bounds
	}
	if p.Choices != nil {
		return "one of " + strings.Join(p.Choices, ", ")
	}
	return "text"
}

// format spells a value as a parameter file would, so that ROS reads the same type back.
func format(value any) string {
	switch v := value.(type) {
	case nil:
		return "nothing"
	case string:
		return strconv.Quote(v)
	case float64:
		if v == math.Trunc(v) && math.Abs(v) < 1e15 {
			return strconv.FormatFloat(v, 'f', 1, 64)
		}
	case []float64:
		entries := make([]string, len(v))
		for i, entry := range v {
			entries[i] = format(entry)
		}
		return "[" + strings.Join(entries, ", ") + "]"
	}
	return fmt.Sprint(value)
}

// ParameterReference returns every parameter as a Markdown table.
func ParameterReference() string {
	var b strings.Builder
	b.WriteString("| Parameter | Default | Unit | Takes | Meaning |\n| --- | --- | --- | --- | --- |\n")
	for _, p := range table {
		value, takes := "`"+format(p.Default)+"`", p.expectation()
		if p.QuadcopterDefault != nil {
			value += "; quadcopter `" + format(p.QuadcopterDefault) + "`"
		}
		if p.ReadOnly {
			takes += "; read-only"
		}
		fmt.Fprintf(&b, "| `%s` | %s | %s | %s | %s |\n", p.Name, value, p.Unit, takes, p.Description)
	}
	return b.String()
}
