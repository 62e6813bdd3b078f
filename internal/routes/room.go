package routes

// A Room is the memory of an exchange, whose allocation would be the largest cost of a
// request. It is used again only with the context that it was made for. Echo hands that
// out again only when its request is over, error handler and all, so no two requests
// can share a room where they do not share a context.
type Room struct {
	router   *Router
	owner    Carrier
	exchange Exchange
	own      location
}

func (r *Router) roomFor(c Carrier) *Room {
	// A writer with headers yet to settle may still be in the response, if Pre runs it twice.
	if room, ok := r.rooms.Get().(*Room); ok && room.owner == c && room.exchange.Writer.IsSettled() {
		room.exchange = Exchange{}
		return room
	}
	return &Room{router: r, owner: c}
}

// Release offers the room to its context's next request. room may be nil.
func (room *Room) Release() {
	if room != nil {
		room.router.rooms.Put(room)
	}
}

// exchangeAt returns the room's exchange, or a new one if room is nil.
func (room *Room) exchangeAt(l *location) *Exchange {
	if room == nil {
		room = new(Room)
	}
	room.own = *l
	room.exchange.location = &room.own
	return &room.exchange
}
