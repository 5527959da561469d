package generate

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"scfsolver/core/graph"
)

func buildMany(t *testing.T, options Options) (*graph.Network, error) {
	t.Helper()
	f, tariffs := randomFamily(2, 50, 60, 30)
	network := &graph.Network{Tariffs: tariffs}
	t.Cleanup(network.Release)
	return network, Build(t.Context(), network, slices.Repeat([]*Family{f}, 200), options)
}

func TestPiecesBeyondAThreadsShareAreBuiltOneAtATime(t *testing.T) {
	want, _ := buildMany(t, Options{Threads: 1})
	got, err := buildMany(t, Options{Threads: 64, Memory: 2 * want.Arena.Used()})
	if err != nil || !reflect.DeepEqual(got.Subgraphs, want.Subgraphs) {
		t.Errorf("the subgraphs differ, or error %v", err)
	}
}

func TestRefusalStatesTheNeed(t *testing.T) {
	whole, _ := buildMany(t, Options{})
	size := whole.Arena.Used()
	_, err := buildMany(t, Options{Memory: size / 2})
	if !errors.Is(err, ErrMemory) {
		t.Fatalf("error %v", err)
	}
	var gigabytes float64
	_, rest, _ := strings.Cut(err.Error(), "needs about ")
	if _, fault := fmt.Sscan(rest, &gigabytes); fault != nil || math.Abs(1e9*gigabytes/float64(size)-1) > 0.3 {
		t.Errorf("a graph of %d bytes was refused with %q", size, err)
	}
}
