package mcap

import (
	"encoding/binary"
	"hash/crc32"
	"io"
	"maps"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// chunkSize is the length at which a chunk is closed.
const chunkSize = 512 << 10

// Writer writes an indexed file of zstd chunks. The same calls give the same
// bytes. Its first error is kept, and returned by WriteMessage and Close.
type Writer struct {
	dst    io.Writer
	offset uint64
	crc    uint32 // of the current section
	err    error

	encoder     *zstd.Encoder
	chunk       Chunk             // the open chunk, not yet compressed
	index       map[uint16][]byte // its message indexes
	packed, buf []byte

	summary map[Opcode][]byte
	stats   Statistics
}

// NewWriter begins a file.
func NewWriter(dst io.Writer, header Header) *Writer {
	w := &Writer{dst: dst, index: map[uint16][]byte{}, summary: map[Opcode][]byte{}}
	w.stats.ChannelMessageCounts = map[uint16]uint64{}
	w.encoder, w.err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest),
		zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(chunkSize), zstd.WithLowerEncoderMem(true))
	w.put([]byte(Magic))
	w.record(OpHeader, &header)
	return w
}

func (w *Writer) put(b []byte) {
	if w.err == nil {
		_, w.err = w.dst.Write(b)
	}
	w.offset += uint64(len(b))
	w.crc = crc32.Update(w.crc, crc32.IEEETable, b)
}

// record writes r and returns where it went.
func (w *Writer) record(op Opcode, r Record) (offset, length uint64) {
	offset, w.buf = w.offset, Append(w.buf[:0], op, r)
	w.put(w.buf)
	return offset, w.offset - offset
}

func (w *Writer) summarize(op Opcode, r Record) { w.summary[op] = Append(w.summary[op], op, r) }

// AddSchema writes s and returns the ID that it gave it.
func (w *Writer) AddSchema(s Schema) uint16 {
	w.stats.SchemaCount++
	s.ID = w.stats.SchemaCount
	w.chunk.Records = Append(w.chunk.Records, OpSchema, &s)
	w.summarize(OpSchema, &s)
	return s.ID
}

// AddChannel writes c and returns the ID that it gave it.
func (w *Writer) AddChannel(c Channel) uint16 {
	w.stats.ChannelCount++
	c.ID = uint16(w.stats.ChannelCount)
	w.stats.ChannelMessageCounts[c.ID] = 0
	w.chunk.Records = Append(w.chunk.Records, OpChannel, &c)
	w.summarize(OpChannel, &c)
	return c.ID
}

// AddMetadata writes m.
func (w *Writer) AddMetadata(m Metadata) {
	w.stats.MetadataCount++
	offset, length := w.record(OpMetadata, &m)
	w.summarize(OpMetadataIndex, &MetadataIndex{Offset: offset, Length: length, Name: m.Name})
}

// WriteMessage writes m, whose channel must have been added.
func (w *Writer) WriteMessage(m *Message) error {
	widen(&w.chunk.MessageStartTime, &w.chunk.MessageEndTime, m.LogTime, len(w.index) == 0)
	widen(&w.stats.MessageStartTime, &w.stats.MessageEndTime, m.LogTime, w.stats.MessageCount == 0)
	w.stats.MessageCount++
	w.stats.ChannelMessageCounts[m.ChannelID]++
	entries := binary.LittleEndian.AppendUint64(w.index[m.ChannelID], m.LogTime)
	w.index[m.ChannelID] = binary.LittleEndian.AppendUint64(entries, uint64(len(w.chunk.Records)))
	if w.chunk.Records = Append(w.chunk.Records, OpMessage, m); len(w.chunk.Records) >= chunkSize {
		w.closeChunk()
	}
	return w.err
}

func widen(start, end *uint64, t uint64, first bool) {
	if first {
		*start, *end = t, t
	}
	*start, *end = min(*start, t), max(*end, t)
}

// Statistics returns the counts so far. The caller must not change their map.
func (w *Writer) Statistics() Statistics { return w.stats }

func (w *Writer) closeChunk() {
	plain, chunk := w.chunk.Records, w.chunk
	if len(plain) == 0 || w.err != nil {
		return
	}
	w.packed = w.encoder.EncodeAll(plain, w.packed[:0])
	chunk.UncompressedSize, chunk.UncompressedCRC = uint64(len(plain)), crc32.ChecksumIEEE(plain)
	chunk.Compression, chunk.Records = "zstd", w.packed
	index := ChunkIndex{
		MessageStartTime: chunk.MessageStartTime, MessageEndTime: chunk.MessageEndTime,
		MessageIndexOffsets: map[uint16]uint64{}, Compression: chunk.Compression,
		CompressedSize: uint64(len(w.packed)), UncompressedSize: chunk.UncompressedSize,
	}
	index.ChunkStartOffset, index.ChunkLength = w.record(OpChunk, &chunk)
	for _, id := range slices.Sorted(maps.Keys(w.index)) {
		offset, length := w.record(OpMessageIndex, &MessageIndex{ChannelID: id, Records: w.index[id]})
		index.MessageIndexOffsets[id] = offset
		index.MessageIndexLength += length
	}
	w.summarize(OpChunkIndex, &index)
	w.stats.ChunkCount++
	w.chunk = Chunk{Records: plain[:0]}
	clear(w.index)
}

// Close writes the last chunk, the summary and the footer.
func (w *Writer) Close() error {
	w.closeChunk()
	w.record(OpDataEnd, &DataEnd{DataSectionCRC: w.crc})
	w.summarize(OpStatistics, &w.stats)

	w.crc = 0
	footer := Footer{SummaryStart: w.offset}
	var offsets []byte
	for _, op := range slices.Sorted(maps.Keys(w.summary)) {
		group := w.summary[op]
		offsets = Append(offsets, OpSummaryOffset, &SummaryOffset{GroupOpcode: op, GroupStart: w.offset, GroupLength: uint64(len(group))})
		w.put(group)
	}
	footer.SummaryOffsetStart = w.offset
	w.put(offsets)

	// The summary's checksum covers the footer up to the checksum itself.
	tail := Append(nil, OpFooter, &footer)
	footer.SummaryCRC = crc32.Update(w.crc, crc32.IEEETable, tail[:len(tail)-crc32.Size])
	w.record(OpFooter, &footer)
	w.put([]byte(Magic))
	return w.err
}
