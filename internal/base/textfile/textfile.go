// Package textfile reads text as editors and spreadsheets save it: UTF-8, or UTF-16 with a
// byte-order mark, and with LF, CRLF or CR line ends. What comes out has no mark and only LF. UTF-16
// becomes UTF-8; other bytes pass unchanged, so that a comment in a legacy code page does no harm.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Read returns the text of the file at path. It refuses a file of more than limit bytes, and one that
// is not text. Errors name the path.
func Read(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("cannot read %s: it is a folder, not a file", path)
	}
	raw, err := io.ReadAll(io.LimitReader(f, limit+1))
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	if int64(len(raw)) > limit {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %s", path, size(limit))
	}
	text, err := io.ReadAll(NewReader(bytes.NewReader(raw)))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ErrBinary is the error for input that holds a NUL character.
var ErrBinary = errors.New("not a text file in UTF-8, or in UTF-16 with a byte-order mark; save it as UTF-8")

// NewReader returns the text of r. Reading fails with ErrBinary at a NUL character.
func NewReader(r io.Reader) io.Reader {
	return transform.NewReader(r, transform.Chain(unicode.BOMOverride(transform.Nop), &lineEnds{}))
}

// lineEnds turns CRLF and CR into LF.
type lineEnds struct{ afterCR bool }

func (l *lineEnds) Reset() { l.afterCR = false }

func (l *lineEnds) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	for ; read < len(src); read++ {
		c := src[read]
		switch {
		case c == 0:
			return written, read, ErrBinary
		case c == '\n' && l.afterCR:
			l.afterCR = false
			continue
		case written == len(dst):
			return written, read, transform.ErrShortDst
		}
		l.afterCR = c == '\r'
		if l.afterCR {
			c = '\n'
		}
		dst[written] = c
		written++
	}
	return written, read, nil
}

func size(n int64) string {
	if n >= 1<<20 && n%(1<<20) == 0 {
		return fmt.Sprintf("%d MiB", n>>20)
	}
	return fmt.Sprintf("%d bytes", n)
}
