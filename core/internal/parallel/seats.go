package parallel

import "context"

// Seats limits how many goroutines compute at the same time. Nil has room for all.
type Seats chan struct{}

type seatsKey struct{}

// WithSeats returns a context that has seats for some threads, of which the caller has taken one.
func WithSeats(ctx context.Context, threads int) context.Context {
	if forecastOf(ctx) != nil {
		threads = 1
	}
	seats := make(Seats, max(threads, 1))
	seats.Take()
	return context.WithValue(ctx, seatsKey{}, seats)
}

// SeatsOf returns a context's seats.
func SeatsOf(ctx context.Context) Seats {
	seats, _ := ctx.Value(seatsKey{}).(Seats)
	return seats
}

// Take waits for a free seat.
func (s Seats) Take() {
	if s != nil {
		s <- struct{}{}
	}
}

// Leave frees a seat.
func (s Seats) Leave() {
	if s != nil {
		<-s
	}
}

func (s Seats) tryTake() bool {
	select {
	case s <- struct{}{}:
		return true
	default:
		return s == nil
	}
}
