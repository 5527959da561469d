package solve

import (
	"context"
	"fmt"

	"scfsolver/core/column"
	"scfsolver/core/price"
	"scfsolver/core/relax"
)

// translator is made on first use, as only a user's own modules need one.
func (c *coordinator) translator() *column.Translator {
	if c.translation == nil {
		network := c.model.Network
		c.translation = &column.Translator{Numbering: column.Identity{Network: network, Sets: len(network.Rows)}, Network: network}
		if c.model.Numbering != nil {
			c.translation.Numbering = c.model.Numbering()
		}
	}
	return c.translation
}

func (c *coordinator) newPricer(ctx context.Context) (*price.Builtin, error) {
	if c.options.Cluster != nil {
		return c.options.Cluster.Pricer(ctx, c.model.Network, c.stats.Workers)
	}
	return price.NewBuiltin(c.model.Network, c.stats.Workers), nil
}

func (c *coordinator) modules() relax.Modules {
	modules := relax.Modules{NewMaster: c.options.NewMaster}
	if c.options.Pricer != nil {
		modules.Pricer = &price.Supervised{Own: c.options.Pricer, Translator: c.translator()}
	}
	if c.options.NewPolicy != nil {
		modules.Policy = c.options.NewPolicy(c.translator())
	}
	return modules
}

// takeInitial offers the user's start as a solution, and keeps its legal paths as first columns.
func (c *coordinator) takeInitial() error {
	routes := c.options.Initial
	if len(routes) == 0 {
		return nil
	}
	if err := c.translator().Check(routes); err != nil {
		return fmt.Errorf("initial: %w", err)
	}
	var faults []string
	columns, illegal := c.translator().Columns(routes)
	for i, route := range routes {
		if made, err := columns[i], illegal[i]; err != nil {
			faults = append(faults, fmt.Sprintf("path %d: %v", i, err))
		} else if made != nil {
			c.initial = append(c.initial, column.Path{Column: made, Flow: route.Flow})
		}
	}
	if faults != nil {
		c.warnings = append(c.warnings, fmt.Sprintf("initial: %d of the %d paths are left out, such as %s", len(faults), len(routes), faults[0]))
	}
	if solution, err := c.search.Solution(c.initial, c.options.Relax); err == nil {
		c.Offer(solution)
	}
	return nil
}

func (c *coordinator) allWarnings() []string {
	if c.search != nil {
		if pricer := c.search.Relaxation.Modules.Pricer; pricer != nil && pricer.Refuted > 0 {
			return append(c.warnings, fmt.Sprintf(
				"the pricer claimed to be exact, but missed a better path in %d of its calls; the bound does not rest on its claims", pricer.Refuted))
		}
	}
	return c.warnings
}
