package configs_test

import (
	"fmt"
	"log"
	"strings"

	"mixsim/configs"
)

// An example's first line says what it shows.
func Example() {
	toml, err := configs.Files.ReadFile("nym.toml")
	if err != nil {
		log.Fatal(err)
	}
	about, _, _ := strings.Cut(string(toml), "\n")
	fmt.Println(about)
	// Output:
	// # Nym's mixnet, with 100 clients.
}
