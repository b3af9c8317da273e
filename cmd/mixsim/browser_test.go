package main

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"mixsim/internal/stattest"
	"mixsim/internal/store/result"
)

// tab is a report that is open in Chromium.
type tab struct {
	*testing.T
	ctx context.Context
}

// open fails the test on any console message, dialog or request beyond the page.
func open(t *testing.T, dir string) tab {
	path, err := exec.LookPath("chromium")
	need(t, "Chromium", err)
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))...)
	t.Cleanup(cancel)
	var mutex sync.Mutex
	var events []string
	ctx, cancel = chromedp.NewContext(ctx, chromedp.WithListener(func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			events = append(events, e.Request.URL)
		case *runtime.EventExceptionThrown:
			events = append(events, fmt.Sprint(e.ExceptionDetails.Exception))
		case *log.EventEntryAdded:
			events = append(events, e.Entry.Text)
		case *runtime.EventConsoleAPICalled, *page.EventJavascriptDialogOpening:
			events = append(events, fmt.Sprintf("%T", e))
		}
	}))
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(filepath.Join(dir, "report.html"))}).String()
	t.Cleanup(func() {
		if cancel(); len(events) != 1 || events[0] != address {
			t.Errorf("the page should be the only event: %q", events)
		}
	})
	b := tab{t, ctx}
	b.do(chromedp.EmulateViewport(1200, 900), chromedp.Navigate(address))
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// ask evaluates an expression after the page has had time to draw.
func ask[T any](b tab, expression string) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](
		"(async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame); return "+expression+"; })()", chromedp.EvalAwaitPromise))
	if err != nil {
		b.Fatal(err)
	}
	return value
}

// at returns the point at a share of a chart's width, half way up.
func (b tab) at(figure string, share float64) (x, y float64) {
	over := fmt.Sprintf("document.querySelector('#%s .u-over')", figure)
	ask[bool](b, over+".scrollIntoView({block: 'center'}), true")
	box := ask[struct{ X, Y, Width, Height float64 }](b, "(({x, y, width, height}) => ({X: x, Y: y, Width: width, Height: height}))("+over+".getBoundingClientRect())")
	return box.X + share*box.Width, box.Y + box.Height/2
}

// hover returns the number that a chart's legend then shows for a series.
func (b tab) hover(figure string, share float64, series string) float64 {
	b.Helper()
	x, y := b.at(figure, share)
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y))
	legend := ask[map[string]string](b, fmt.Sprintf("Object.fromEntries([...document.querySelectorAll('#%s .u-series')].map((row) => [...row.cells].map((cell) => cell.textContent)))", figure))
	shown, _, _ := strings.Cut(legend[series], " ±")
	value, err := strconv.ParseFloat(shown, 64)
	if err != nil {
		b.Fatalf("no number for %s in %q", series, legend)
	}
	return value
}

func TestReportsShowTheResult(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	for _, c := range []struct {
		line, figure, series string
		share                float64
		want                 func(t *testing.T, document string) float64
	}{
		{"run example:cascade --set trials=2" + few, "theory", "simulated", 0.99, func(t *testing.T, s string) float64 {
			return decode[result.Run](t, s).MSE.Empirical["lsda"]
		}},
		{"run example:stratified --set topology.width=34 --set traffic.senders=1000 --set profiles.receivers=1000 --set adversary.estimators=lsda", "delay", "measured", 0.01, func(t *testing.T, s string) float64 {
			return decode[result.Run](t, s).Delay.Measured.PMF[0]
		}},
		{"check example:feedback", "delay", "achieved", 0.005, func(t *testing.T, s string) float64 { return decode[result.Check](t, s).Delay.Achieved.PMF[0] }},
		{"design --kind short-term --mean 3 --cascade 5", "delay", "objective", 0.01, func(t *testing.T, s string) float64 { return decode[result.Design](t, s).PMF[0] }},
		{"compare example:single example:cover" + few, "exposure", "cover", 0.99, func(t *testing.T, s string) float64 {
			return 100 * decode[result.Comparison](t, s).Results[1].Verdict.TopContact
		}},
		{"sweep example:sweep --set trials=2 --set rounds=200 --set adversary.estimators=clipped" + few, "sweep-2-error", "kind of delay: geometric", 0.99, func(t *testing.T, s string) float64 {
			return 100 * *decode[result.Sweep](t, s).Points[4].Figure("verdict.error_share")
		}},
	} {
		t.Run(strings.Fields(c.line)[0], func(t *testing.T) {
			dir := t.TempDir()
			want := c.want(t, mixsim(t, dir, argv(c.line+" --json --out .")...))
			if size := len(read(t, dir, "report.html")); size > 5e6 {
				t.Errorf("the page has %d bytes", size)
			}
			b := open(t, dir)
			if got := b.hover(c.figure, c.share, c.series); !stattest.Near(got, want, 5e-3) { // it shows three digits or more
				t.Errorf("the chart shows %g, and the result has %g", got, want)
			}
			for _, link := range ask[[]string](b, "[...document.links].map((a) => a.getAttribute('href'))") {
				read(t, dir, link)
			}
			b.do(chromedp.EmulateViewport(360, 700))
			const verdictInView = `[...document.querySelectorAll('th')].filter((th) => /named$|exposed$|of blind$/.test(th.textContent)).every((th) => th.getBoundingClientRect().right <= 360)`
			if !ask[bool](b, verdictInView) {
				t.Error("a column of the verdict is out of view on a phone")
			}
			if width := ask[int](b, "document.documentElement.scrollWidth"); width > 360 {
				t.Errorf("the page is %d pixels wide on a phone", width)
			}
		})
	}
}

func TestChartsZoom(t *testing.T) {
	stattest.Slow(t)
	t.Parallel()
	dir := t.TempDir()
	mixsim(t, dir, argv("check example:single --out .")...)
	b := open(t, dir)
	lastDelay := func() float64 { return b.hover("delay", 0.99, "delay (rounds)") }
	whole := lastDelay()
	left, y := b.at("delay", 0.1)
	right, _ := b.at("delay", 0.5)
	b.do(chromedp.DragAndDropXY(left, y, right, y, 5))
	zoomed := lastDelay()
	b.do(chromedp.MouseClickXY(left, y, chromedp.ClickCount(2)))
	if again := lastDelay(); zoomed > 0.6*whole || again != whole {
		t.Errorf("the axis ends at %g, then at %g, then at %g", whole, zoomed, again)
	}
}
