package fix

import "context"

type Neighbourhoods struct{}

// Name implements Strategy.
func (*Neighbourhoods) Name() string { return "neighbourhoods" }

func (*Neighbourhoods) Run(ctx context.Context, s *Search, work int64) (bool, error) {
	return false, nil
}
