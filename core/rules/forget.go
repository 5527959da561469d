package rules

// Forgettable tells whether a state with none of a resource is always at least as good as one with some.
func (s *Set) Forgettable(resource int) bool {
	f := s.fields[resource]
	return f.get(&s.flipped)|f.get(&s.equal) == 0
}

// Forget returns a state with none of a resource.
func (s *Set) Forget(state State, resource int) State {
	f := s.fields[resource]
	state[f.word] &^= f.mask << f.shift
	return state
}
