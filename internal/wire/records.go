package wire

import "encoding/binary"

// Put writes a list of records, whose fields are exported and of fixed size.
func Put[T any](w *Writer, records []T) {
	data, err := binary.Append(nil, binary.LittleEndian, records)
	if w.Err == nil {
		w.Err = err
	}
	w.Bytes(data)
}

// Get reads what Put wrote.
func Get[T any](r *Reader) []T {
	data := r.Bytes()
	records := make([]T, len(data)/binary.Size(new(T)))
	read, err := binary.Decode(data, binary.LittleEndian, records)
	r.Require(err == nil && read == len(data))
	return records
}

// GetOne reads a list of one record.
func GetOne[T any](r *Reader) (record T) {
	records := Get[T](r)
	r.Require(len(records) == 1)
	if r.Err != nil {
		return record
	}
	return records[0]
}
