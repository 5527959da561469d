package relax

import "scfsolver/core/master"

// Modules are the parts of column generation that a user has replaced. The zero value has none.
type Modules struct {
	// NewMaster makes the exact masters.
	NewMaster func() master.Master
}

// NewExact returns a new exact master: the user's, or HiGHS's simplex.
func (m Modules) NewExact() master.Master {
	if m.NewMaster != nil {
		return m.NewMaster()
	}
	return master.NewSimplex()
}
