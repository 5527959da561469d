package cluster

import (
	"context"

	"scfsolver/core/fix"
	"scfsolver/core/internal/parallel"
)

// Run implements fix.Fleet. It deals the errands to the workers, and makes one round trip.
func (c *Cluster) Run(ctx context.Context, errands []*fix.Errand) ([]fix.Outcome, error) {
	if len(c.held) == 0 { // nothing was worth shipping
		return fix.Threads(c.threads).Run(ctx, errands)
	}
	dealt, messages := make([][]*fix.Errand, min(len(c.held), len(errands))), make([]*message, len(c.held))
	for i, errand := range errands {
		dealt[i%len(dealt)] = append(dealt[i%len(dealt)], errand)
	}
	for share, own := range dealt {
		encoded, err := encode(own)
		if err != nil {
			return nil, err
		}
		messages[share] = &message{Errands: encoded}
	}
	replies, err := c.ask(ctx, messages, &c.stats)
	returned := make([][]fix.Outcome, len(dealt))
	for share := 0; share < len(dealt) && err == nil; share++ {
		err = decode(replies[share].Outcomes, &returned[share])
	}
	if err != nil {
		return nil, err
	}
	outcomes := make([]fix.Outcome, len(errands))
	for i := range outcomes {
		outcomes[i] = returned[i%len(dealt)][i/len(dealt)]
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.stats.Regions += len(errands)
	return outcomes, nil
}

func runErrands(ctx context.Context, threads int, encoded []byte) ([]byte, error) {
	var errands []*fix.Errand
	if err := decode(encoded, &errands); err != nil {
		return nil, err
	}
	outcomes, err := fix.Threads(threads).Run(parallel.WithSeats(ctx, threads), errands)
	if err != nil {
		return nil, err
	}
	return encode(outcomes)
}
