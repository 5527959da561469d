package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type sweepCase struct {
	price       []float64
	tariff      []int32
	first, head []uint32
}

// randomSweep makes a graph whose vertices come in runs of equal degree, as the generator's do.
func randomSweep(random *rand.Rand, vertices, maxDegree, run int) sweepCase {
	c := sweepCase{price: make([]float64, 50), tariff: make([]int32, vertices), first: []uint32{0, 0}}
	for i := range c.price {
		c.price[i] = random.NormFloat64()
	}
	c.price[7] = math.Inf(1)
	degree := 1
	for v := 1; v < vertices; v++ {
		if v%run == 0 {
			degree = random.IntN(maxDegree + 1)
		}
		c.tariff[v] = random.Int32N(50)
		for range degree {
			c.head = append(c.head, uint32(v-1-random.IntN(min(v, 4000))))
		}
		c.first = append(c.first, uint32(len(c.head)))
	}
	return c
}

func (c sweepCase) run(set Set, distance []float64) []float64 {
	middle := (len(distance) + 1) / 2
	set.Sweep(distance, c.price, c.tariff, c.first, c.head, 1, middle)
	set.Sweep(distance, c.price, c.tariff, c.first, c.head, middle, len(distance))
	return distance
}

type stepCase struct {
	blocks       []Block
	width, index []int32
	weight, in   []float32
}

func randomStep(random *rand.Rand, blocks, inputs int, weighted bool) stepCase {
	normal := func() float32 { return float32(random.NormFloat64()) }
	sometimesInfinite := func(value float32, sign int) float32 {
		if random.IntN(3) == 0 {
			return float32(math.Inf(sign))
		}
		return value
	}
	c := stepCase{blocks: make([]Block, blocks)}
	for range inputs {
		c.in = append(c.in, normal())
	}
	for b := range c.blocks {
		block := &c.blocks[b]
		for lane := range Lanes {
			block.Value[lane], block.Anchor[lane], block.Step[lane] = normal(), normal(), normal()
			edge := normal()
			block.Below[lane], block.Above[lane] = sometimesInfinite(edge, -1), sometimesInfinite(edge+1, 1)
			block.Min[lane], block.Max[lane] = sometimesInfinite(-2, -1), sometimesInfinite(2, 1)
		}
		c.width = append(c.width, random.Int32N(24))
		for range c.width[b] * Lanes {
			c.index = append(c.index, random.Int32N(int32(inputs)))
			if weighted {
				c.weight = append(c.weight, normal())
			}
		}
	}
	return c
}

func TestSweepFindsShortestDistances(t *testing.T) {
	c := sweepCase{price: []float64{0, 2, -5}, tariff: []int32{0, 1, 2, 1}, first: []uint32{0, 0, 1, 2, 4}, head: []uint32{0, 1, 1, 2}}
	for _, set := range Supported {
		if got := c.run(set, make([]float64, 4)); !slices.Equal(got, []float64{0, 2, -3, -1}) {
			t.Errorf("%s: distances %v", set.Name, got)
		}
	}
}

func TestVectorKernelsEqualTheirTwins(t *testing.T) {
	for _, set := range Supported[1:] {
		t.Run(set.Name, func(t *testing.T) {
			for seed := range 100 {
				random := rand.New(rand.NewPCG(uint64(seed), 1))
				graph := randomSweep(random, 1+seed*3, 1+seed%40, 2)
				size := len(graph.tariff)
				if !slices.Equal(graph.run(set, make([]float64, size)), graph.run(Supported[0], make([]float64, size))) {
					t.Fatalf("Sweep differs for seed %d", seed)
				}
				c := randomStep(random, seed%7, 100, seed%2 == 0)
				twin := slices.Clone(c.blocks)
				got, want := make([]float32, len(twin)*Lanes), make([]float32, len(twin)*Lanes)
				set.HalfStep(c.blocks, c.width, c.index, c.weight, c.in, got, 0.8, 0.9)
				halfStepPlain(twin, c.width, c.index, c.weight, c.in, want, 0.8, 0.9)
				if !slices.Equal(got, want) || !slices.Equal(c.blocks, twin) {
					t.Fatalf("HalfStep differs for seed %d", seed)
				}
			}
		})
	}
}

func TestAFaultySetIsPassedOver(t *testing.T) {
	faulty := Supported[0]
	faulty.Name, faulty.Sweep = "faulty", func([]float64, []float64, []int32, []uint32, []uint32, int, int) {}
	if got := fastestSound(append(slices.Clone(Supported), faulty)); got.Name != Supported[len(Supported)-1].Name {
		t.Errorf("%s was chosen", got.Name)
	}
}

func BenchmarkSweep(b *testing.B) {
	for _, degree := range []int{4, 32} {
		c := randomSweep(rand.New(rand.NewPCG(1, 1)), 200_000, 2*degree, 20)
		distance := make([]float64, len(c.tariff))
		for _, set := range Supported {
			b.Run(fmt.Sprintf("degree%d/%s", degree, set.Name), func(b *testing.B) {
				for b.Loop() {
					c.run(set, distance)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(c.head)), "ns/entry")
			})
		}
	}
}

func BenchmarkHalfStep(b *testing.B) {
	for _, kind := range []string{"unit", "weighted"} {
		c := randomStep(rand.New(rand.NewPCG(1, 1)), 1500, 13_000, kind == "weighted")
		out := make([]float32, len(c.blocks)*Lanes)
		for _, set := range Supported {
			b.Run(kind+"/"+set.Name, func(b *testing.B) {
				for b.Loop() {
					set.HalfStep(c.blocks, c.width, c.index, c.weight, c.in, out, 0.8, 1)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(c.index)), "ns/entry")
			})
		}
	}
}
