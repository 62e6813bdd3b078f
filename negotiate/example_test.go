package negotiate_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/apiver/apiver/negotiate"
)

func Example() {
	n, err := negotiate.New(negotiate.Config{
		Versions: []string{"1.0", "2.0"},
		Sources:  []negotiate.Source{negotiate.Query("api-version")},
	})
	if err != nil {
		log.Fatal(err)
	}
	handler := n.Middleware(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		fmt.Println("serving", negotiate.FromContext(r.Context()).Version())
	}))

	for _, target := range []string{"/?api-version=v2", "/?api-version=3"} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, target, nil))
		fmt.Println(w.Code)
	}
	// Output:
	// serving 2.0
	// 200
	// 400
}

func ExampleNew_mistakes() {
	_, err := negotiate.New(negotiate.Config{Versions: []string{"1", "1.0"}, Default: "2"})
	fmt.Println(err)
	// Output:
	// negotiate: Versions: "1" and "1.0" are the same version; keep one
	// negotiate: Sources: there is none; add one such as negotiate.Header("X-API-Version")
	// negotiate: Default: "2" is not declared; add it to Versions, or use "latest" or one of: 1
}

func ExampleCustom() {
	cookie := negotiate.Custom("version cookie", []string{"Cookie"}, func(r *http.Request) (string, error) {
		if cookies := r.CookiesNamed("version"); len(cookies) > 0 {
			return cookies[0].Value, nil
		}
		return "", nil
	})
	n, err := negotiate.New(negotiate.Config{Versions: negotiate.UpTo(3), Sources: []negotiate.Source{cookie}})
	if err != nil {
		log.Fatal(err)
	}

	r, w := httptest.NewRequest(http.MethodGet, "/", nil), httptest.NewRecorder()
	r.Header.Set("Cookie", "version=2")
	result, err := n.Negotiate(w, r)
	fmt.Println(result.Version(), w.Header().Get("Vary"), err)
	// Output: 2 Cookie <nil>
}

func ExampleConfig_rewrite() {
	n, err := negotiate.New(negotiate.Config{
		Versions: []string{"4.3.9"},
		Sources:  []negotiate.Source{negotiate.Query("v")},
		Rewrite:  func(text string) string { return strings.TrimSuffix(text, ".RELEASE") },
	})
	if err != nil {
		log.Fatal(err)
	}

	result, err := n.Negotiate(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/?v=4.3.9.RELEASE", nil))
	fmt.Println(result.Version(), err)
	// Output: 4.3.9 <nil>
}

func ExampleConfig_spellings() {
	n := negotiate.MustNew(negotiate.Config{
		Versions:      []string{"2024-06-20", "2024-09-30"},
		Spellings:     map[string]string{"2024-09-30": "2024-09-30.acacia"},
		Sources:       []negotiate.Source{negotiate.Header("Stripe-Version")},
		VersionHeader: "Stripe-Version",
	})
	fmt.Println(n.Versions())
	// Output: [2024-06-20 2024-09-30.acacia]
}
