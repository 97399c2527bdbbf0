package planner

func (pl *Planner) race(searches []*search) {
	for _, s := range searches {
		s.run(pl.settings.MaxLinearizations + 1)
	}
}
