package yamlfile

import (
	"bytes"
	"errors"
	"regexp"

	"go.yaml.in/yaml/v3"
)

// Marshal returns v as YAML in which every number reads back exactly, and a list of single values is
// one line. comments go above the keys that they name.
func Marshal(v any, comments map[string]string) ([]byte, error) {
	var document yaml.Node
	if err := document.Encode(v); err != nil {
		return nil, err
	}
	style(&document)
	for i := 0; i < len(document.Content); i += 2 {
		document.Content[i].HeadComment = comments[document.Content[i].Value]
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(&document), encoder.Close())
	return text.Bytes(), err
}

// exponentWithoutPoint matches numbers such as 1e-05, which YAML 1.1 readers take for text.
var exponentWithoutPoint = regexp.MustCompile(`^(-?\d)(e[-+]\d+)$`)

func style(n *yaml.Node) {
	if n.Tag == "!!float" {
		n.Value = exponentWithoutPoint.ReplaceAllString(n.Value, "$1.0$2")
	}
	for _, child := range n.Content {
		if n.Kind == yaml.SequenceNode && child.Kind == yaml.ScalarNode {
			n.Style = yaml.FlowStyle
		}
		style(child)
	}
}
