package main

import (
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	fencedCode = regexp.MustCompile("(?ms)^[ \t]*```.*?^[ \t]*```")
	inlineCode = regexp.MustCompile("`[^`\n]*`")
	linkTarget = regexp.MustCompile(`(?m)\]\(([^)\s]+)[^)]*\)|^\[[^\]^]+\]: +(\S+)|<(?:a|img)\s[^>]*(?:href|src)="([^"]+)"`)
	heading    = regexp.MustCompile(`(?m)^#{1,6} +(.*\S)`)
	notInSlug  = regexp.MustCompile(`\]\([^)]*\)|[^\pL\pN _-]`)
)

// anchors returns those that GitHub makes of the headings of a page.
func anchors(page []byte) (all []string) {
	seen := map[string]int{}
	for _, match := range heading.FindAllSubmatch(fencedCode.ReplaceAll(page, nil), -1) {
		slug := strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(string(match[1])), ""), " ", "-")
		if seen[slug]++; seen[slug] > 1 {
			slug = fmt.Sprint(slug, "-", seen[slug]-1)
		}
		all = append(all, slug)
	}
	return all
}

// leadsSomewhere does not follow a link to another site.
func leadsSomewhere(files fs.FS, page, target string) bool {
	link, err := url.Parse(target)
	if err != nil || link.IsAbs() {
		return err == nil
	}
	if link.Path != "" {
		page = path.Join(path.Dir(page), link.Path)
	}
	if link.Fragment == "" || path.Ext(page) != ".md" {
		_, err := fs.Stat(files, page)
		return err == nil
	}
	text, err := fs.ReadFile(files, page)
	return err == nil && slices.Contains(anchors(text), link.Fragment)
}

func deadLinks(t *testing.T, files fs.FS) (dead []string) {
	t.Helper()
	for _, root := range []string{"README.md", "docs"} {
		err := fs.WalkDir(files, root, func(page string, _ fs.DirEntry, err error) error {
			if err != nil || path.Ext(page) != ".md" {
				return err
			}
			text, err := fs.ReadFile(files, page)
			for _, match := range linkTarget.FindAllStringSubmatch(inlineCode.ReplaceAllString(fencedCode.ReplaceAllString(string(text), ""), ""), -1) {
				if target := strings.Join(match[1:], ""); !leadsSomewhere(files, page, target) {
					dead = append(dead, page+": "+target)
				}
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return dead
}

func TestTheManualHasNoDeadLink(t *testing.T) {
	for _, link := range deadLinks(t, os.DirFS("../..")) {
		t.Errorf("dead link in %s", link)
	}
}

func TestDeadLinksAreFound(t *testing.T) {
	got := deadLinks(t, fstest.MapFS{
		"README.md": {Data: []byte("# Top\n[a](docs/a.md#the---x-flag) [b](docs/a.md#twice-1) [c](#top) [d](https://example.org/#x) [e](docs) `[f](code.md)`\n" +
			"[g](docs/b.md) ![h](h.png \"title\") [`i`](docs/a.md#comment) [j](#twice)\n\n[k]: k.md\n<img src=\"l.svg\">\n")},
		"docs/a.md": {Data: []byte("# The `--x` flag\n## Twice\n## Twice\n```sh\n# comment\n[m](code.md)\n```\n[n](../README.md#top) [o](README.md) [p](../../outside.md)\n")},
	})
	want := []string{
		"README.md: docs/b.md", "README.md: h.png", "README.md: docs/a.md#comment", "README.md: #twice", "README.md: k.md", "README.md: l.svg",
		"docs/a.md: README.md", "docs/a.md: ../../outside.md",
	}
	if !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}
