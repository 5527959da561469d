package generate

// table maps 64-bit keys to numbers by open addressing. It is emptied for every node, which a
// stamp makes free, and keeps only as many slots in use as that node needs, to stay in cache.
type table struct {
	slots []slot
	shift uint
	used  int
	stamp uint32
}

type slot struct {
	key   uint64
	value int32
	stamp uint32
}

const golden = 0x9E3779B97F4A7C15

func (t *table) reset(expected int) {
	size := 16
	for t.shift = 60; size < 2*expected; t.shift-- {
		size *= 2
	}
	if t.stamp++; cap(t.slots) < size || t.stamp == 0 {
		t.slots, t.stamp = make([]slot, size), 1
	}
	t.slots, t.used = t.slots[:size], 0
}

// find returns the slot that holds a key, or else the free one where it belongs.
func (t *table) find(key uint64) (place *slot, found bool) {
	for i := key * golden >> (t.shift & 63); ; i = (i + 1) & uint64(len(t.slots)-1) {
		if place = &t.slots[i]; place.stamp != t.stamp || place.key == key {
			return place, place.stamp == t.stamp
		}
	}
}

func (t *table) put(key uint64, value int32) {
	if 2*t.used >= len(t.slots) {
		t.grow()
	}
	place, found := t.find(key)
	if !found {
		t.used++
	}
	*place = slot{key, value, t.stamp}
}

// intern returns the number of a value that is known by its hash, and else gives it the fresh one.
func (t *table) intern(hash uint64, fresh int32, equals func(known int32) bool) int32 {
	for ; ; hash++ { // equal hashes prove nothing: on a collision, try the next key
		place, found := t.find(hash)
		if !found {
			t.put(hash, fresh)
			return fresh
		}
		if equals(place.value) {
			return place.value
		}
	}
}

// hashOf adds values to a hash.
func hashOf[T uint32 | int64 | uint64](hash uint64, values ...T) uint64 {
	for _, value := range values {
		hash = (hash + uint64(value)) * golden
		hash ^= hash >> 31
	}
	return hash
}

func (t *table) grow() {
	held := make([]slot, 0, t.used)
	for _, s := range t.slots {
		if s.stamp == t.stamp {
			held = append(held, s)
		}
	}
	t.reset(2 * len(t.slots))
	for _, s := range held {
		t.put(s.key, s.value)
	}
}
