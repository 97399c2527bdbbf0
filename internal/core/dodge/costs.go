package dodge

// Every cost is in seconds, so that it can be weighed against delay.

// The effort of a manoeuvre.
const (
	// The delay counts by its mean over the outlook, and by finalDelay of what it is at the end.
	finalDelay = 0.5
	// It counts double once the robot is patience seconds behind one that goes at parShare of the top speed.
	patience = 12.0
	parShare = 0.5
	// asideCost is the way that a metre off the route counts as, besides the longer way to its end.
	asideCost = 0.1
	// jerkCost is for a step that changes the speed or the turn rate by its whole range.
	jerkCost = 0.3
	// These are for a second at top speed: backwards, backwards without seeing who comes, and touching what stands still.
	backingCost      = 0.5
	blindBackingCost = 4.0
	wallCost         = 3.0
)

// The risk from a mover that is known.
const (
	// contactCost is for a second in contact. It fades over reactionTime, since later plans can mend what comes late.
	contactCost  = 25.0
	reactionTime = 1.8
	// It grows by blame when going at the mover at top speed, by paceWeight for each m/s between
	// the two, and by depthWeight for an overlap of the mover's whole radius.
	blame       = 3.5
	paceWeight  = 2.0
	depthWeight = 6.0
	// A place has a standard deviation of leastSpread metres, and usualSpread of the prediction's usual error.
	// That is taken for at most driftTime ahead, since the robot will see a slow drift and answer it.
	leastSpread = 0.1
	usualSpread = 0.9
	driftTime   = 4.0
	// With a weight of turnWeight the mover turns abruptly. Its place then has turnSpread of the ellipsoid's
	// size and turnTrail of its trail. It may have begun turnLead ago unnoticed, and is answered within turnTime.
	turnWeight = 0.8
	turnSpread = 0.7
	turnTrail  = 0.8
	turnLead   = 0.3
	turnTime   = 1.0
	// watchCost is for letting it close in from where the robot cannot see, by a factor of e.
	watchCost = 5.0
)

// The delay that a known mover will cause beyond the outlook.
const (
	// beyondCost is for a second in its place. That reaches beyondBerth metres past contact,
	// and is blurred by beyondSpread of the prediction's usual error.
	beyondCost   = 6.0
	beyondBerth  = 0.5
	beyondSpread = 0.4
	// The delay counts by beyondWeight, since a meeting that is put off brings its risk too. Over 1, a robot
	// may hang back from a thick crowd until haste outweighs that, so it must stay small.
	beyondWeight = 2.0
)

// The exposure to movers that are not yet known.
const (
	// trafficToll is for a second where a metre is walked on each square metre in each second, up to mostToll.
	trafficToll = 20.0
	mostToll    = 8.0
	// rearToll is added for the traffic that would come from where the robot cannot see.
	rearToll = 70.0
	// doorToll is for a second where a mover appears on each square metre in each second.
	doorToll = 100.0
	// Traffic and doors are blurred by these variances, in square metres.
	trafficBlur = 0.8
	doorBlur    = 0.3
	// What has not been seen has unseenShare of the traffic that a mover meets on average. That
	// is less than 1, since the mean is weighted toward the busiest places.
	unseenShare = 0.7
)
