// Package recipes runs each recipe of docs/recipes.md in a whole program.
package recipes
