// Package yamlfile reads YAML that people type, strictly. Every error has the form
// "file:line: key: cause", and an unknown key comes with the likely one.
//
// Load returns the document as a Value, whose Decode fills a struct.
package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/nrto-go/nrto/internal/base/textfile"
)

// Limits on a document. Values and depth are counted with aliases expanded.
const (
	maxBytes  = 4 << 20
	maxValues = 500_000
	maxDepth  = 64
)

// Value is a place in a document, with aliases resolved. The zero Value stands for an absent key and is
// null. A struct field of this type receives its part of the document undecoded.
type Value struct {
	node *yaml.Node
	file string
	path string // such as obstacles[2].radius
	line int
}

// Entry is one key of a mapping.
type Entry struct {
	Key   string
	Value Value
}

// Load parses the file at path, which may be in any encoding that package textfile reads.
func Load(path string) (Value, error) {
	text, err := textfile.Read(path, maxBytes)
	if err != nil {
		return Value{}, err
	}
	return Parse(path, text)
}

// LoadAll is Load for a file that may hold any number of documents. It leaves out the empty ones.
func LoadAll(path string) ([]Value, error) {
	text, err := textfile.Read(path, maxBytes)
	if err != nil {
		return nil, err
	}
	return parse(path, text, false)
}

// Parse parses text, which must hold one document that is not empty. Errors call it name.
func Parse(name string, text []byte) (Value, error) {
	documents, err := parse(name, text, true)
	if err != nil {
		return Value{}, err
	}
	if documents == nil {
		return Value{}, fmt.Errorf("%s: the file is empty", name)
	}
	return documents[0], nil
}

func parse(name string, text []byte, single bool) (documents []Value, _ error) {
	text = bytes.ToValidUTF8(text, []byte("\uFFFD")) // a comment may be in a legacy code page
	// Parsing millions of values only to refuse them would take seconds.
	if bytes.Count(text, []byte(","))+bytes.Count(text, []byte("- ")) > maxValues || bytes.Count(text, []byte("\n")) > maxValues {
		return nil, fmt.Errorf("%s: the file is past the limit of %d values or lines", name, maxValues)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	for budget := maxValues; ; {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF):
			return documents, nil
		case err != nil:
			return nil, syntaxError(name, text, err)
		case len(doc.Content) == 0 || doc.Content[0].ShortTag() == "!!null":
		case single && documents != nil:
			return nil, fmt.Errorf("%s:%d: a second YAML document starts here; the file must hold one", name, doc.Line)
		case !fits(doc.Content[0], maxDepth, &budget):
			return nil, fmt.Errorf("%s: with its aliases expanded, the file is past the limit of %d values or %d levels", name, maxValues, maxDepth)
		default:
			documents = append(documents, Value{file: name}.child(doc.Content[0], "", doc.Content[0].Line))
		}
	}
}

var parserPrefix = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// slips are what typing and pasting leave in a file, and the parser's own messages do not name.
var slips = []struct {
	pattern *regexp.Regexp
	cause   string
}{
	{regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`), "the line is indented with a tab; YAML needs spaces"},
	{regexp.MustCompile("(?m)^ *```"), "the line is a code fence, pasted along with the text; remove it"},
	{regexp.MustCompile(`(?m)^[^#\n]*[\x{a0}\x{2007}\x{202f}\x{200b}\x{3000}]`), "the line holds a no-break or other special space; type a plain one"},
	{regexp.MustCompile(`(?m)^ *[\w.]+:[\w[]`), "a space must follow the colon"},
}

func syntaxError(name string, text []byte, err error) error {
	for _, slip := range slips {
		if at := slip.pattern.FindIndex(text); at != nil {
			return fmt.Errorf("%s:%d: %s", name, 1+bytes.Count(text[:at[0]], []byte("\n")), slip.cause)
		}
	}
	cause := err.Error()
	if m := parserPrefix.FindStringSubmatch(cause); m != nil {
		cause = cause[len(m[0]):]
		if m[1] != "" {
			name += ":" + m[1]
		}
	}
	return fmt.Errorf("%s: not valid YAML: %s", name, cause)
}

// fits spends one unit of budget on each value under n, and reports whether budget and depth sufficed.
func fits(n *yaml.Node, depth int, budget *int) bool {
	if *budget--; *budget < 0 || depth < 0 {
		return false
	}
	if n.Kind == yaml.AliasNode {
		return fits(n.Alias, depth-1, budget)
	}
	for _, c := range n.Content {
		if !fits(c, depth-1, budget) {
			return false
		}
	}
	return true
}

func (v Value) child(n *yaml.Node, path string, line int) Value {
	for n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	return Value{node: n, file: v.file, path: path, line: line}
}

// Line returns the line of the value's key, or of the value itself in a list.
func (v Value) Line() int { return v.line }

// IsNull reports whether the value is absent, left blank or null.
func (v Value) IsNull() bool { return v.node == nil || v.node.ShortTag() == "!!null" }

// IsMapping reports whether the value has keys.
func (v Value) IsMapping() bool { return v.node != nil && v.node.Kind == yaml.MappingNode }

// IsList reports whether the value is a list.
func (v Value) IsList() bool { return v.node != nil && v.node.Kind == yaml.SequenceNode }

// Errorf returns an error that begins with the value's file, line and key.
func (v Value) Errorf(format string, args ...any) error {
	place := fmt.Sprintf("%s:%d", v.file, v.line)
	if v.path != "" {
		place += ": " + v.path
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

// Entries returns a mapping's keys in order, those merged in with "<<" last. A key given twice is an
// error. A null value has no entries.
func (v Value) Entries() ([]Entry, error) { return v.entries(false) }

// AllEntries is Entries for a mapping in which a key may come again.
func (v Value) AllEntries() ([]Entry, error) { return v.entries(true) }

func (v Value) entries(repeats bool) ([]Entry, error) {
	if v.IsNull() {
		return nil, nil
	}
	if !v.IsMapping() {
		return nil, v.mismatch(`lines of the form "key: value"`)
	}
	var entries []Entry
	var merged []Value
	lines := map[string]int{}
	for i := 0; i < len(v.node.Content); i += 2 {
		keyNode, valueNode := v.node.Content[i], v.node.Content[i+1]
		key := v.child(keyNode, v.path, keyNode.Line)
		if key.node.Kind != yaml.ScalarNode {
			return nil, key.mismatch("a key")
		}
		if key.node.ShortTag() == "!!merge" {
			merged = append(merged, v.child(valueNode, v.path, key.line).oneOrMany()...)
			continue
		}
		name := key.node.Value
		value := v.child(valueNode, strings.TrimPrefix(v.path+"."+clip(name), "."), key.line)
		if first, twice := lines[name]; twice && !repeats {
			return nil, value.Errorf("the key is given twice, first on line %d", first)
		}
		lines[name] = key.line
		entries = append(entries, Entry{name, value})
	}
	for _, source := range merged {
		more, err := source.entries(repeats)
		if err != nil {
			return nil, err
		}
		for _, e := range more {
			if _, overridden := lines[e.Key]; !overridden {
				lines[e.Key] = e.Value.line
				entries = append(entries, e)
			}
		}
	}
	return entries, nil
}

func (v Value) oneOrMany() []Value {
	if items, err := v.Items(); err == nil {
		return items
	}
	return []Value{v}
}

// Items returns a list's elements. A null value has none.
func (v Value) Items() ([]Value, error) {
	if v.IsNull() {
		return nil, nil
	}
	if !v.IsList() {
		return nil, v.mismatch("a list")
	}
	items := make([]Value, len(v.node.Content))
	for i, n := range v.node.Content {
		items[i] = v.child(n, v.path+"["+strconv.Itoa(i)+"]", n.Line)
	}
	return items, nil
}

// Get returns the value under key, or the zero Value.
func (v Value) Get(key string) Value {
	entries, _ := v.Entries()
	for _, e := range entries {
		if e.Key == key {
			return e.Value
		}
	}
	return Value{}
}

// At returns the value at a path such as "obstacles[2].radius", or the nearest enclosing one that the
// document has. It gives a line to errors that are found after decoding.
func (v Value) At(path string) Value {
	for _, step := range strings.FieldsFunc(path, func(r rune) bool { return strings.ContainsRune(".[]", r) }) {
		next := v.Get(step)
		if i, err := strconv.Atoi(step); err == nil && v.IsList() && i >= 0 && i < len(v.node.Content) {
			next = v.oneOrMany()[i]
		}
		if next.node == nil {
			break
		}
		v = next
	}
	return v
}

// CheckVersion refuses a document whose "version" key is past newest; without the key it is version 1.
// Call it before Decode, so that a newer file is not refused for its new keys.
func (v Value) CheckVersion(newest int) error {
	field := v.Get("version")
	if field.node == nil {
		return nil
	}
	version, err := field.Int()
	switch {
	case err != nil:
		return err
	case version < 1:
		return field.Errorf("must be 1 or more, not %d", version)
	case version > newest:
		return field.Errorf("the file has format version %d and this release reads up to %d; upgrade nrto", version, newest)
	}
	return nil
}

func (v Value) mismatch(want string) error {
	switch {
	case v.IsNull():
		return v.Errorf("expected %s, but no value is given", want)
	case v.IsMapping():
		return v.Errorf("expected %s, not keys and values", want)
	case v.IsList():
		return v.Errorf("expected %s, not a list", want)
	}
	return v.Errorf("expected %s, not %q", want, clip(v.node.Value))
}

// clip shortens text that is to be quoted in a message.
func clip(text string) string {
	const most = 60
	if len(text) > most {
		return strings.ToValidUTF8(text[:most], "") + "…"
	}
	return text
}
