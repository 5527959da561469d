package solve

import (
	"fmt"
	"math"
	"sync"
	"time"

	"scfsolver/core/checkpoint"
	"scfsolver/core/column"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/relax"
)

// saver writes checkpoints on a goroutine of its own, so that no turn, however long, delays one.
// The solver only hands it immutable values, and never waits for the disk. A nil saver takes nothing.
type saver struct {
	file    *checkpoint.File
	options Options

	mutex sync.Mutex
	news  news
	wake  chan struct{}
	quit  chan struct{}
	done  chan struct{}

	// The rest belongs to the goroutine until it is done.
	state    checkpoint.State
	failures int
	// failure is that of the latest save, and firstFailure that of any.
	failure, firstFailure error
}

// news is what has changed since the last save. Values include the network's offset.
type news struct {
	any                         bool
	solved, searched            bool
	solution                    []column.Path
	objective, bound, rootBound float64
	proof                       *column.Certificate
	root                        *relax.Snapshot
}

func noNews() news { return news{bound: math.Inf(-1)} }

const (
	// A better solution is saved this soon after the last save, unless that would spend more than
	// one part in restFactor of the time on saving.
	soon       = time.Second
	restFactor = 20
)

func newSaver(file *checkpoint.File, state checkpoint.State, options Options) *saver {
	s := &saver{
		file: file, options: options, state: state, news: noNews(),
		wake: make(chan struct{}, 1), quit: make(chan struct{}), done: make(chan struct{}),
	}
	go s.run()
	return s
}

func (s *saver) note(change func(*news)) {
	if s == nil {
		return
	}
	s.mutex.Lock()
	change(&s.news)
	s.news.any = true
	s.mutex.Unlock()
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (r *referee) noteSolution() {
	r.saver.note(func(n *news) {
		n.solved, n.solution, n.objective = true, r.best, r.objective+r.offset
		n.searched = r.stage != "build" && r.stage != "root" && !*r.rounding
	})
}

// noteBound leaves out infeasibility, which a later run has to prove again to explain it.
func (r *referee) noteBound() {
	if bound := r.provenBound(); !math.IsInf(bound, 0) {
		r.saver.note(func(n *news) { n.bound = bound + r.offset })
	}
}

func (c *coordinator) noteProof(proof relax.Proof) {
	c.saver.note(func(n *news) { n.proof, n.rootBound = proof.Duals, proof.Bound+c.offset })
}

func (c *coordinator) noteRoot() {
	c.root = c.search.Relaxation.Snapshot()
	c.saver.note(func(n *news) { n.root = c.root })
}

func (s *saver) run() {
	defer close(s.done)
	var last time.Time
	var took time.Duration
	for {
		s.mutex.Lock()
		pending, pause := s.news.any || s.failure != nil, s.options.CheckpointInterval
		if s.news.solved {
			pause = min(pause, max(soon, restFactor*took))
		} else if s.failure != nil {
			pause = max(pause, soon)
		}
		s.mutex.Unlock()
		var due <-chan time.Time
		if pending {
			due = time.After(time.Until(last.Add(pause)))
		}
		select {
		case <-s.quit:
			return
		case <-s.wake:
		case <-due:
			started := time.Now()
			s.save()
			last, took = time.Now(), time.Since(started)
		}
	}
}

func (s *saver) save() {
	s.mutex.Lock()
	latest := s.news
	s.news = noNews()
	s.mutex.Unlock()
	failedBefore := s.failure != nil
	s.failure = parallel.Protect(func() error {
		s.merge(latest)
		return s.file.Write(&s.state)
	})
	if s.failure == nil {
		return
	}
	if s.failures++; s.firstFailure == nil {
		s.firstFailure = s.failure
	}
	if !failedBefore && s.options.Warn != nil {
		s.options.Warn(s.unsaved())
	}
}

func (s *saver) unsaved() string {
	return fmt.Sprintf("%s: the checkpoint could not be saved, and lacks this run's latest state: %v", s.options.Checkpoint, s.failure)
}

// merge takes only what is no worse than the state has.
func (s *saver) merge(n news) {
	codec, state := s.options.Codec, &s.state
	standing := state.Standing(s.options.Relax)
	if n.solved && (standing.Solution == nil || n.objective < standing.Solution.Objective) {
		standing.Solution = codec.StoreSolution(n.solution)
		standing.Solution.Objective, standing.Solution.Searched = n.objective, n.searched
	}
	if standing.Solution != nil && standing.Solution.Objective < standing.Bound { // refuted
		standing.Bound = state.RootBound
	}
	standing.Bound = max(standing.Bound, n.bound)
	if n.proof != nil && n.rootBound > state.RootBound && !math.IsInf(n.rootBound, 1) {
		state.RootBound, state.Proof = n.rootBound, codec.StoreDuals(n.proof)
	}
	if n.root != nil && len(n.root.Columns) > 0 {
		state.Columns, state.Duals = storeRoot(codec, n.root)
	}
}

func storeRoot(codec Codec, root *relax.Snapshot) ([]column.Route, checkpoint.Duals) {
	columns := make([]column.Route, len(root.Columns))
	for i, path := range root.Columns {
		columns[i] = codec.StoreColumn(path.Column)
		columns[i].Flow = path.Flow
	}
	return columns, codec.StoreDuals(&column.Certificate{Rows: root.Duals})
}

// close returns a warning if any save failed.
func (s *saver) close(save bool) (warning string) {
	defer s.file.Close()
	close(s.quit)
	if <-s.done; save || s.news.any {
		s.save()
	}
	switch {
	case s.failure != nil:
		return s.unsaved()
	case s.failures > 0:
		return fmt.Sprintf("%s: the checkpoint is up to date, but %d of its earlier saves failed: %v", s.options.Checkpoint, s.failures, s.firstFailure)
	}
	return ""
}
