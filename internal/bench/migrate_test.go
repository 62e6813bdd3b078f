package bench

// Body migrations, beside plain Echo on the same value.

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/labstack/echo/v4"
	echo5 "github.com/labstack/echo/v5"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/echoadapter/echov5"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

type address struct {
	Street   string `json:"street"`
	City     string `json:"city"`
	Postcode string `json:"postcode"`
}

type user struct {
	ID       int64     `json:"id"`
	FullName string    `json:"full_name"`
	Email    string    `json:"email"`
	Phone    string    `json:"phone"`
	Age      int       `json:"age"`
	IsActive bool      `json:"is_active"`
	Score    float64   `json:"score"`
	Tags     []string  `json:"tags"`
	Created  time.Time `json:"created_at"`
	Address  address   `json:"address"`
}

func users(count int) []user {
	return slices.Repeat([]user{{
		1815, "Ada Lovelace", "ada@example.com", "+44 20 7946 0000", 36, true, 99.5, []string{"maths", "engines"},
		time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC), address{"12 St James's Square", "London", "SW1Y 4JH"},
	}}, count)
}

// history has ten releases that change a user, then some that change another type.
func history(idle int) (*negotiate.Negotiator, *migrate.Changes) {
	changes := []migrate.Change{
		migrate.Renamed[user]("name", "full_name"), migrate.Added[user]("phone"), migrate.Renamed[address]("zip", "postcode"),
		migrate.Removed("town", func(u user) string { return u.Address.City }, func(u *user, town string) error { u.Address.City = town; return nil }),
		migrate.Renamed[user]("mail", "email"), migrate.Added[user]("score"), migrate.Renamed[user]("active", "is_active"),
		migrate.Removed("years", func(u user) int { return u.Age }, func(u *user, years int) error { u.Age = years; return nil }),
		migrate.Added[user]("tags"), migrate.Renamed[user]("created", "created_at"),
	}
	type other struct{ N int }
	same := func(n int) int { return n }
	changes = append(changes, slices.Repeat([]migrate.Change{migrate.Converted[other]("N", same, func(n int) (int, error) { return n, nil })}, idle)...)
	n := negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(len(changes) + 1), Sources: []negotiate.Source{negotiate.Header(versionHeader)}})
	var releases []migrate.Release
	for i, change := range changes {
		releases = append(releases, migrate.In(strconv.Itoa(i+2), "", change))
	}
	return n, migrate.MustNew(n, releases...)
}

type coder interface {
	Bind(target any) error
	JSON(status int, body any) error
}

// runBodies sends a body, if there is one, in a version's shape, and in today's to plain Echo.
func runBodies(b *testing.B, idle int, version string, sent any, handle func(coder) error) {
	runMethod(b, http.MethodPost, idle, version, sent, handle)
}

func runMethod(b *testing.B, method string, idle int, version string, sent any, handle func(coder) error) {
	n, changes := history(idle)
	on4, on5 := func(c echo.Context) error { return handle(c) }, func(c *echo5.Context) error { return handle(c) }
	plain4, plain5, v4, v5 := echo.New(), echo5.New(), echo.New(), echo5.New()
	plain4.Add(method, "/users", on4)
	plain5.Add(method, "/users", on5)
	api4, api5 := echoadapter.New(v4, n), echov5.New(v5, n)
	api4.Migrate(changes)
	api5.Migrate(changes)
	api4.Add(method, "/users", on4)
	api5.Add(method, "/users", on5)

	asked, _ := n.Lookup(version)
	today := n.Versions()[len(n.Versions())-1]
	run := func(name string, app http.Handler, v negotiate.Version) {
		var body []byte
		if sent != nil {
			var err error
			body, err = changes.Marshal(v, sent)
			require.NoError(b, err)
		}
		b.Run(name, func(b *testing.B) {
			reader := bytes.NewReader(body)
			r, w := httptest.NewRequest(method, "/users", reader), &discard{header: http.Header{}}
			r.Header = http.Header{versionHeader: {version}, "Content-Type": {"application/json"}}
			b.ReportAllocs()
			for b.Loop() {
				clear(w.header)
				_, _ = reader.Seek(0, io.SeekStart)
				app.ServeHTTP(w, r)
			}
			require.Equal(b, http.StatusOK, w.status)
		})
	}
	run("plainv4", plain4, today)
	run("v4", v4, asked)
	run("plainv5", plain5, today)
	run("v5", v5, asked)
}

func list(b *testing.B, idle int, version string) {
	hundred := users(100)
	runBodies(b, idle, version, nil, func(c coder) error { return c.JSON(http.StatusOK, hundred) })
}

func echoBack[T any](c coder) error {
	var sent T
	if err := c.Bind(&sent); err != nil {
		return err
	}
	return c.JSON(http.StatusOK, sent)
}

func BenchmarkMigrateListNewest(b *testing.B)        { list(b, 0, "11") }
func BenchmarkMigrateListTenBehind(b *testing.B)     { list(b, 0, "1") }
func BenchmarkMigrateListHundredBehind(b *testing.B) { list(b, 90, "1") }
func BenchmarkMigratePostTenBehind(b *testing.B)     { runBodies(b, 0, "1", users(1)[0], echoBack[user]) }

func BenchmarkMigrateLargePost(b *testing.B) {
	const usersInAMegabyte = 4750
	for _, megabytes := range []int{1, 10} {
		b.Run(fmt.Sprintf("%dMB", megabytes), func(b *testing.B) { runBodies(b, 0, "1", users(megabytes*usersInAMegabyte), echoBack[[]user]) })
	}
}

// BenchmarkMigratePutReordered loads a record, binds its list in another order, and answers with a number.
func BenchmarkMigratePutReordered(b *testing.B) {
	type team struct {
		Users []user `json:"users"`
	}
	for _, count := range []int{100, 10000} {
		stored := users(count)
		for i := range stored {
			stored[i].ID, stored[i].Tags = int64(i+1), nil
		}
		sent := slices.Clone(stored)
		slices.Reverse(sent)
		b.Run(strconv.Itoa(count), func(b *testing.B) {
			runMethod(b, http.MethodPut, 0, "1", team{sent}, func(c coder) error {
				loaded := team{slices.Clone(stored)}
				if err := c.Bind(&loaded); err != nil {
					return err
				}
				return c.JSON(http.StatusOK, len(loaded.Users))
			})
		})
	}
}
