package main

// Today's types and handlers.

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"sync"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/echoadapter"
)

// Person is as version 3 has it.
type Person struct {
	ID       int    `json:"id"`
	FullName string `json:"full_name"`
	Phone    string `json:"phone"`
	Status   string `json:"status"`
	Points   int    `json:"points"`
}

// Roster is a list of people.
type Roster struct {
	People []Person `json:"people"`
	Total  int      `json:"total"`
}

type store struct {
	lock   sync.Mutex
	people []Person
}

func (s *store) all() []Person {
	s.lock.Lock()
	defer s.lock.Unlock()
	return slices.Clone(s.people)
}

func indexOf(people []Person, id string) int {
	return slices.IndexFunc(people, func(p Person) bool { return strconv.Itoa(p.ID) == id })
}

func (s *store) load(id string) (Person, error) {
	people := s.all()
	if i := indexOf(people, id); i >= 0 {
		return people[i], nil
	}
	return Person{}, echo.ErrNotFound
}

func (s *store) save(id string, person Person) Person {
	s.lock.Lock()
	defer s.lock.Unlock()
	record := &s.people[indexOf(s.people, id)]
	person.ID = record.ID
	*record = person
	return person
}

func (s *store) list(c echo.Context) error {
	people := s.all()
	return c.JSON(http.StatusOK, Roster{people, len(people)})
}

func (s *store) add(c echo.Context) error {
	var person Person
	if err := c.Bind(&person); err != nil {
		return err
	}
	s.lock.Lock()
	person.ID = s.people[len(s.people)-1].ID + 1
	s.people = append(s.people, person)
	s.lock.Unlock()
	return c.JSON(http.StatusCreated, person)
}

// update binds into the record, so all that the client did not change stays.
func (s *store) update(c echo.Context) error {
	person, err := s.load(c.Param("id"))
	if err != nil {
		return err
	}
	if err := c.Bind(&person); err != nil {
		return err
	}
	return c.JSON(http.StatusOK, s.save(c.Param("id"), person))
}

// replace binds into a new value, which Preserve gives what the client cannot see.
func (s *store) replace(c echo.Context) error {
	stored, err := s.load(c.Param("id"))
	if err != nil {
		return err
	}
	var sent Person
	if err := c.Bind(&sent); err != nil {
		return err
	}
	if err := changes.Preserve(echoadapter.Version(c), &stored, &sent); err != nil {
		return err
	}
	return c.JSON(http.StatusOK, s.save(c.Param("id"), sent))
}

// stream writes its own bytes, so it asks for the version's shape itself.
func (s *store) stream(c echo.Context) error {
	c.Response().Header().Set(echo.HeaderContentType, "text/event-stream")
	for _, person := range s.all() {
		data, err := changes.Marshal(echoadapter.Version(c), person)
		if err != nil {
			return err
		}
		fmt.Fprintf(c.Response(), "data: %s\n\n", data)
		c.Response().Flush()
	}
	return nil
}
