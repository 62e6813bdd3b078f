package bodies

// Showing a test's guard what other versions would have been sent.

import (
	"context"
	"net/http"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/internal/witness"
)

func (s *Serializer) show(witnesses witness.Group, x *dispatch.Exchange, r *http.Request, header http.Header, value any, encode Encode) {
	x.IsCoding = true
	defer func() { x.IsCoding = false }()
	known := map[*history.Era][]byte{}
	witnesses.Serialize(value, func(v version.Version) (body []byte, err error) {
		era := eraIn(x, v.Index())
		if known[era] == nil {
			known[era], err = s.try(x.ContextIn(r, v.Index()), era, header, value, encode)
		}
		return known[era], err
	})
}

// try encodes a value for an era, with no effect on the response.
func (s *Serializer) try(ctx context.Context, era *history.Era, header http.Header, value any, encode Encode) ([]byte, error) {
	encoder := s.encoderOf(encode, header)
	res, err := era.RespondThrough(value, encoder)
	if err != nil {
		return nil, err
	}
	body, err := encodeAside(encode, header, res.Value)
	if err == nil && res.IsChanged() {
		body, err = res.Down(ctx, nil, body, encoder)
	}
	if err != nil {
		return nil, err
	}
	return body, nil
}
