package knob

import (
	"os"
	"strconv"
)

func Get(name string, d float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv("K_"+name), 64); err == nil {
		return v
	}
	return d
}

var Trace = Get("TRACE", 0)
