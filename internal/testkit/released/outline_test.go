//go:build !ros

package released

import (
	"fmt"
	"go/constant"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"
)

const module = "github.com/nrto-go/nrto/"

// opaque stands for every type of the module that has no public name. A user can only pass such a value on.
const opaque = "interface{ Opaque() }"

// outlines returns, by import path, Go source that declares what a user sees of each public package.
//
// apidiff compares a type from another package by its name alone. So where a public package has an alias of
// an internal type, the outline declares the type itself, with its fields and methods.
func outlines(public []*types.Package) map[string]string {
	names := map[*types.TypeName]*types.TypeName{}
	for _, p := range public {
		for _, object := range exported(p) {
			name, isType := object.(*types.TypeName)
			named, isNamed := types.Unalias(object.Type()).(*types.Named)
			if isType && isNamed && (named.Obj() == name || isHidden(named.Obj()) && names[named.Obj()] == nil) {
				names[named.Obj()] = name
			}
		}
	}
	sources := map[string]string{}
	for _, p := range public {
		o := outline{pkg: p, names: names, imports: map[string]string{}}
		var body strings.Builder
		for _, object := range exported(p) {
			body.WriteString(o.declaration(object))
		}
		source := "package " + p.Name() + "\n\n"
		for _, imported := range slices.Sorted(maps.Keys(o.imports)) {
			source += fmt.Sprintf("import %s %q\n", o.imports[imported], imported)
		}
		sources[p.Path()] = source + "\n" + body.String() + strings.Join(o.embedded, "")
	}
	return sources
}

func exported(p *types.Package) (objects []types.Object) {
	for _, name := range p.Scope().Names() {
		if object := p.Scope().Lookup(name); object.Exported() {
			objects = append(objects, object)
		}
	}
	return objects
}

func isInternal(importPath string) bool { return strings.Contains(importPath+"/", "/internal/") }

// isHidden reports whether users cannot spell the name under which a type is declared.
func isHidden(name *types.TypeName) bool {
	return name.Pkg() != nil && strings.HasPrefix(name.Pkg().Path(), module) && (!name.Exported() || isInternal(name.Pkg().Path()))
}

// outline writes the declarations of one package.
type outline struct {
	pkg      *types.Package
	names    map[*types.TypeName]*types.TypeName // the public name of each type that has one
	imports  map[string]string                   // names by import path
	embedded []string                            // declarations of hidden structs, whose fields are promoted
}

func (o *outline) declaration(object types.Object) string {
	name := object.Name()
	switch object := object.(type) {
	case *types.Const:
		value := object.Val().ExactString()
		if object.Val().Kind() == constant.Float {
			value = fmt.Sprintf("%s.0 / %s", constant.Num(object.Val()), constant.Denom(object.Val()))
		}
		if basic, ok := object.Type().(*types.Basic); ok && basic.Info()&types.IsUntyped != 0 {
			return fmt.Sprintf("const %s = %s\n", name, value)
		}
		return fmt.Sprintf("const %s %s = %s\n", name, o.spell(object.Type()), value)
	case *types.Var:
		return fmt.Sprintf("var %s %s\n", name, o.spell(object.Type()))
	case *types.Func:
		return fmt.Sprintf("func %s%s%s {}\n", name, o.typeParameters(object.Signature().TypeParams(), true), o.signature(object.Signature()))
	}
	named, ok := types.Unalias(object.Type()).(*types.Named)
	if !ok || o.names[named.Obj()] != object {
		return fmt.Sprintf("type %s = %s\n", name, o.spell(object.Type()))
	}
	text := fmt.Sprintf("type %s%s %s\n", name, o.typeParameters(named.TypeParams(), true), o.spell(named.Underlying()))
	ofValue := types.NewMethodSet(named)
	for method := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		if m := method.Obj().(*types.Func); m.Exported() {
			receiver := name + o.typeParameters(named.TypeParams(), false)
			if ofValue.Lookup(nil, m.Name()) == nil {
				receiver = "*" + receiver
			}
			text += fmt.Sprintf("func (%s) %s%s\n", receiver, m.Name(), o.signature(m.Signature()))
		}
	}
	return text
}

func (o *outline) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return o.name(t)
	case *types.Pointer:
		return "*" + o.spell(t.Elem())
	case *types.Slice:
		return "[]" + o.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), o.spell(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", o.spell(t.Key()), o.spell(t.Elem()))
	case *types.Chan:
		return [...]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + o.spell(t.Elem())
	case *types.Signature:
		return "func" + o.signature(t)
	case *types.Struct:
		return o.fields(t)
	case *types.Interface:
		return o.methods(t)
	default:
		return t.String()
	}
}

func (o *outline) name(t *types.Named) string {
	name := t.Obj()
	if public := o.names[name]; public != nil {
		name = public
	} else if isHidden(name) {
		return opaque
	}
	text := name.Name()
	if p := name.Pkg(); p != nil && p != o.pkg {
		if o.imports[p.Path()] == "" {
			o.imports[p.Path()] = p.Name() + strings.TrimPrefix(path.Base(p.Path()), p.Name()) // rand and randv2
		}
		text = o.imports[p.Path()] + "." + text
	}
	var arguments []string
	for argument := range t.TypeArgs().Types() {
		arguments = append(arguments, o.spell(argument))
	}
	return text + bracketed(arguments)
}

func (o *outline) typeParameters(list *types.TypeParamList, constrained bool) string {
	var parameters []string
	for p := range list.TypeParams() {
		text := p.Obj().Name()
		if constrained {
			text += " " + o.spell(p.Constraint())
		}
		parameters = append(parameters, text)
	}
	return bracketed(parameters)
}

func bracketed(list []string) string {
	if len(list) == 0 {
		return ""
	}
	return "[" + strings.Join(list, ", ") + "]"
}

func (o *outline) signature(s *types.Signature) string {
	var parameters, results []string
	for v := range s.Params().Variables() {
		parameters = append(parameters, o.spell(v.Type()))
	}
	if last := len(parameters) - 1; s.Variadic() {
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	for v := range s.Results().Variables() {
		results = append(results, o.spell(v.Type()))
	}
	return strings.TrimSuffix(fmt.Sprintf("(%s) (%s)", strings.Join(parameters, ", "), strings.Join(results, ", ")), " ()")
}

// fields keeps of the unexported fields only what shows: that there are some, and whether they allow ==.
func (o *outline) fields(s *types.Struct) string {
	var text, hidden string
	for f := range s.Fields() {
		inner, isStruct := f.Type().Underlying().(*types.Struct)
		switch {
		case f.Embedded() && isStruct && o.spell(f.Type()) == opaque:
			declaration := o.fields(inner)
			name := fmt.Sprintf("embedded%d", len(o.embedded))
			o.embedded = append(o.embedded, fmt.Sprintf("type %s %s\n", name, declaration))
			text += "\t" + name + "\n"
		case f.Embedded() && f.Exported() && !strings.HasSuffix(o.spell(f.Type()), opaque):
			text += "\t" + o.spell(f.Type()) + "\n"
		case f.Exported():
			text += "\t" + f.Name() + " " + strings.ReplaceAll(o.spell(f.Type()), "\n", "\n\t") + "\n"
		default:
			hidden = "\t_ int\n"
		}
	}
	if !types.Comparable(s) && (hidden != "" || strings.Contains(text, opaque)) {
		hidden = "\t_ []int\n"
	}
	return "struct {\n" + text + hidden + "}"
}

// methods seals an interface that users cannot implement, since one of its methods takes or gives a hidden type.
func (o *outline) methods(i *types.Interface) string {
	var text, seal string
	for m := range i.Methods() {
		if signature := o.signature(m.Signature()); m.Exported() && !strings.Contains(signature, opaque) {
			text += "\t" + m.Name() + signature + "\n"
		} else {
			seal = "\tsealed()\n"
		}
	}
	if text+seal == "" {
		return "any"
	}
	return "interface {\n" + text + seal + "}"
}
