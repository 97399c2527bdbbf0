package textfile

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

func TestEveryEncodingAndLineEndGivesTheSameText(t *testing.T) {
	want := strings.Repeat("dt: 0.2 # 200 000 µs\n\nτ: 9\n", 400) // longer than the buffers
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8":            unicode.UTF8,
		"UTF-8, marked":    unicode.UTF8BOM,
		"UTF-16LE, marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE, marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			saved, err := enc.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
			if err != nil {
				t.Fatal(err)
			}
			for _, r := range []io.Reader{strings.NewReader(saved), iotest.OneByteReader(strings.NewReader(saved))} {
				if got, err := io.ReadAll(NewReader(r)); err != nil || string(got) != want {
					t.Errorf("%s with %q: got %.40q, %v", name, end, got, err)
				}
			}
		}
	}
}

func TestReadNamesWhatIsWrong(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{"full": "0123456789", "long": "0123456789a", "binary": "\x7fELF\x00", "wide": "d\x00t\x00"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if text, err := Read(filepath.Join(dir, "full"), 10); err != nil || len(text) != 10 {
		t.Errorf("a file at the limit: %q, %v", text, err)
	}
	for name, want := range map[string]string{"long": "limit of 10 bytes", "binary": "not a text file", "wide": "byte-order mark", "absent": "no such file", "": "folder"} {
		path := filepath.Join(dir, name)
		if _, err := Read(path, 10); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: error %v, want the path and %q", name, err, want)
		}
	}
}
