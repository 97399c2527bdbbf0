package mcap_test

import (
	"bytes"
	"errors"
	"hash/crc32"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/nrto-go/nrto/internal/format/inflate"
	"github.com/nrto-go/nrto/internal/format/mcap"
)

func payload(i int) []byte { return bytes.Repeat([]byte{byte(i + 1)}, 10+i) }

// chunk holds the messages from first up to end.
func chunk(compression string, first, end int) *mcap.Chunk {
	var plain []byte
	for i := first; i < end; i++ {
		plain = mcap.Append(plain, mcap.OpMessage, &mcap.Message{ChannelID: 1, LogTime: uint64(i), Data: payload(i)})
	}
	c := &mcap.Chunk{UncompressedSize: uint64(len(plain)), UncompressedCRC: crc32.ChecksumIEEE(plain), Compression: compression, Records: plain}
	switch compression {
	case "zstd":
		c.Records = zstd.EncodeTo(nil, plain)
	case "lz4":
		var packed bytes.Buffer
		w := lz4.NewWriter(&packed)
		_ = w.Apply(lz4.BlockSizeOption(lz4.Block64Kb))
		_, _ = w.Write(plain)
		_ = w.Close()
		c.Records = packed.Bytes()
	}
	return c
}

func file(records ...mcap.Record) []byte {
	data := mcap.Append([]byte(mcap.Magic), mcap.OpHeader, &mcap.Header{})
	for _, r := range append(records, &mcap.DataEnd{}, &mcap.Footer{}) {
		data = mcap.Append(data, opcodeOf(r), r)
	}
	return append(data, mcap.Magic...)
}

// times checks each message's data, and returns their log times.
func times(t *testing.T, records []mcap.Record) (all []int) {
	t.Helper()
	for _, r := range records {
		if m, ok := r.(*mcap.Message); ok {
			if all = append(all, int(m.LogTime)); !bytes.Equal(m.Data, payload(int(m.LogTime))) {
				t.Fatalf("message %d holds %v", m.LogTime, m.Data)
			}
		}
	}
	return all
}

func TestAFileCutAtAnyByteGivesItsIntactMessages(t *testing.T) {
	for _, compression := range []string{"", "zstd", "lz4"} {
		data := file(chunk(compression, 0, 3), chunk(compression, 3, 6))
		for n := len(mcap.Magic); n < len(data); n++ {
			intact := 0
			for compression == "" && bytes.Contains(data[:n], payload(intact)) {
				intact++
			}
			records, damage, err := scan(data[:n])
			if got := times(t, records); err != nil || len(damage) != 1 || !strings.Contains(damage[0], "cut short") ||
				len(got) < intact || n > len(data)-50 && len(got) != 6 {
				t.Fatalf("%q cut to %d of %d: messages %v, damage %q, error %v", compression, n, len(data), got, damage, err)
			}
		}
	}
}

func TestZerosWhereTheTailShouldBe(t *testing.T) {
	data := file(chunk("", 0, 6))
	cut := bytes.Index(data, payload(4)) + 3
	records, damage, err := scan(slices.Concat(data[:cut], make([]byte, 100_000)))
	if got := times(t, records); err != nil || len(got) != 4 || len(damage) != 1 {
		t.Errorf("messages %v, damage %q, error %v", got, damage, err)
	}
}

func TestADamagedChunkCostsOnlyItself(t *testing.T) {
	for _, compression := range []string{"", "zstd", "lz4"} {
		bad := chunk(compression, 2, 4)
		bad.Records[len(bad.Records)-12] ^= 0x55
		records, damage, err := scan(file(chunk(compression, 0, 2), bad, chunk(compression, 4, 6)))
		if got := times(t, records); err != nil || !slices.Equal(got, []int{0, 1, 4, 5}) || len(damage) != 1 {
			t.Errorf("%q: messages %v, damage %q, error %v", compression, got, damage, err)
		}
	}
}

func TestSizesOverTheLimitsAreRefusedWithoutAllocating(t *testing.T) {
	honest, lying := chunk("zstd", 0, 2), chunk("zstd", 0, 2)
	honest.UncompressedSize = 1 << 40
	lying.Records = bytes.Repeat(zstd.EncodeTo(nil, make([]byte, 1<<20)), 2000)
	endless := file(&mcap.Message{})
	copy(endless[len(file())-8-29-13+1:], "\xff\xff\xff\xff\xff\xff\xff\x7f")
	for name, data := range map[string][]byte{"announced": file(honest), "hidden": file(lying), "record": endless} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := scan(data)
		runtime.ReadMemStats(&after)
		if grown := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, inflate.ErrLimit) || grown > 4<<20 {
			t.Errorf("%s: error %v after %d bytes", name, err, grown)
		}
	}
}

func TestAnUnknownCompressionIsNamed(t *testing.T) {
	if _, _, err := scan(file(chunk("brotli", 0, 1))); err == nil || !strings.Contains(err.Error(), "brotli") {
		t.Error(err)
	}
}

func written(messages int) []byte {
	var data bytes.Buffer
	w := mcap.NewWriter(&data, mcap.Header{Profile: "ros2"})
	id := w.AddChannel(mcap.Channel{SchemaID: w.AddSchema(mcap.Schema{Name: "a"}), Topic: "/a", Metadata: map[string]string{"k": "v"}})
	for i := range messages {
		_ = w.WriteMessage(&mcap.Message{ChannelID: id, LogTime: uint64(i), Data: payload(i)})
	}
	_ = w.Close()
	return data.Bytes()
}

func TestTheSummaryIndexesEveryChunkAndIsCheckedBeforeUse(t *testing.T) {
	data := written(2000)
	records, damage, err := scan(data)
	if got := times(t, records); err != nil || damage != nil || len(got) != 2000 {
		t.Fatalf("%d messages, damage %q, error %v", len(got), damage, err)
	}
	chunks := 0
	visit := func(op mcap.Opcode, body []byte) error {
		var index mcap.ChunkIndex
		if op == mcap.OpChunkIndex && mcap.Parse(body, &index) == nil && mcap.Opcode(data[index.ChunkStartOffset]) == mcap.OpChunk {
			chunks++
		}
		return nil
	}
	if ok := mcap.ScanSummary(bytes.NewReader(data), int64(len(data)), visit); !ok || chunks != 4 {
		t.Errorf("intact: %v, with %d chunks", ok, chunks)
	}
	if data[len(data)-200] ^= 1; mcap.ScanSummary(bytes.NewReader(data), int64(len(data)), visit) {
		t.Error("a damaged summary passed")
	}
}

func FuzzScan(f *testing.F) {
	f.Add(written(3))
	for _, compression := range []string{"", "zstd", "lz4"} {
		c := chunk(compression, 0, 3)
		c.UncompressedCRC = 0
		f.Add(file(c))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		mcap.ScanSummary(bytes.NewReader(data), int64(len(data)), func(op mcap.Opcode, body []byte) error { return mcap.Parse(body, newRecord(op)) })
		if _, damage, err := scan(data); err == nil && damage == nil && !bytes.HasSuffix(data, []byte(mcap.Magic)) {
			t.Error("an unfinished file gave no warning")
		}
	})
}
