package opcua

import (
	"context"
	"io"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/ua"
)

// spend leaves a role nothing in the pool, until repay is called.
func spend(p *pool, role Role) (repay func()) {
	greedy := p.open(role, 0)
	greedy.try(p.size+1, p.size+1)
	return func() { greedy.give(p.size + 1) }
}

func TestWaitersGetTheOverdraftInTurn(t *testing.T) {
	withRig(t, func(r *rig) {
		p, served := &pool{size: sharedMemory}, make(chan int, 3)
		repay := spend(p, ReadOnly)
		leaving, leave := context.WithCancel(r.Context())
		for i, ctx := range []context.Context{r.Context(), leaving, r.Context()} {
			go func() {
				if a := p.open(ReadOnly, 0); a.take(ctx, 2*sharedMemory) == nil {
					served <- i
					time.Sleep(time.Second)
					a.give(2 * sharedMemory)
				}
			}()
			synctest.Wait()
		}
		leave()
		synctest.Wait()
		r.equal(len(served), 0)
		start := time.Now()
		repay()
		r.equal([]int{<-served, <-served}, []int{0, 2})
		r.equal(time.Since(start), time.Second)
		time.Sleep(time.Minute)
		synctest.Wait()
		r.equal(p.used, int64(0))
	})
}

// Each request holds what it has while it waits for more. A deadlock would end the bubble.
func TestRequestsThatGrowStayWithinThePoolAndFinish(t *testing.T) {
	const steps, maxStep = 4, sharedMemory / 2
	synctest.Test(t, func(t *testing.T) {
		var (
			p       = pool{size: sharedMemory}
			clients sync.WaitGroup
		)
		for i := range maxReaders + maxMaintainers {
			a, random := p.open(ReadOnly+Role(i/maxReaders), ownMessageMemory), rand.New(rand.NewPCG(1, uint64(i)))
			clients.Go(func() {
				for range 50 {
					memory := claim{account: a, ended: t.Context()}
					for range steps {
						if err := memory.take(random.IntN(maxStep)); err != nil {
							t.Error(err)
						}
						p.mu.Lock()
						if p.used > sharedMemory+2*steps*maxStep {
							t.Errorf("%d bytes are used", p.used)
						}
						p.mu.Unlock()
						time.Sleep(time.Duration(random.IntN(100)))
					}
					memory.release()
				}
			})
		}
		clients.Wait()
		if p.used != 0 {
			t.Errorf("%d bytes were not given back", p.used)
		}
	})
}

func TestLargeAnswersWaitAndSmallOnesDoNot(t *testing.T) {
	read, browse := new(ua.ReadRequest), &ua.BrowseRequest{View: &ua.ViewDescription{ViewID: new(ua.NodeID)}}
	for range 500 {
		read.NodesToRead = append(read.NodesToRead, attribute(counterID, ua.AttributeIDValue))
	}
	for range maxBrowsedNodes {
		browse.NodesToBrowse = append(browse.NodesToBrowse, &ua.BrowseDescription{NodeID: ua.MustParseNodeID("i=2253"), ReferenceTypeID: new(ua.NodeID)})
	}
	for name, large := range map[string]func(handle uint32) ua.Request{
		"many values":     func(uint32) ua.Request { return read },
		"many references": func(uint32) ua.Request { return browse },
		"many arguments":  func(uint32) ua.Request { return journalCall("Read", make([]string, 20_000)) },
		"a long argument": func(uint32) ua.Request { return journalCall("Read", strings.Repeat("x", 200_000)) },
		"a large block":   func(handle uint32) ua.Request { return journalCall("Read", handle, int32(1<<20)) },
		"a long value": func(uint32) ua.Request {
			return &ua.ReadRequest{NodesToRead: []*ua.ReadValueID{attribute("ns=1;s=Point.Text", ua.AttributeIDValue)}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(r *rig) {
				r.addJournal()
				AddVariable(r.point, r.ns.Name("Text"), String, strings.Repeat("x", 1<<20))
				repay := spend(&r.conn.server.budget.messages, Maintainer)
				handle := ask[ua.CallResponse](r, journalCall("Open", uint8(1))).Results[0].OutputArguments[0].Value().(uint32)
				r.equal(ask[ua.CallResponse](r, journalCall("Read", handle, int32(64<<10))).Results[0].StatusCode, ua.StatusOK)

				answers := func() int {
					r.mu.Lock()
					defer r.mu.Unlock()
					return len(r.answers)
				}
				before := answers()
				go func() {
					time.Sleep(time.Second)
					if answers() != before {
						r.Error("it was answered without the memory")
					}
					repay()
				}()
				r.send(large(handle))
				time.Sleep(2 * time.Second)
				r.equal(answers(), before+1)
			})
		})
	}
}

func TestAnswerOverTheLimitIsNotBuilt(t *testing.T) {
	withRig(t, func(r *rig) {
		AddVariable(r.point, r.ns.Name("Text"), String, strings.Repeat("x", 1<<20))
		defer spend(&r.conn.server.budget.messages, Maintainer)()
		read := new(ua.ReadRequest)
		for range 100 {
			read.NodesToRead = append(read.NodesToRead, attribute("ns=1;s=Point.Text", ua.AttributeIDValue))
		}
		r.fails(r.send(read), ua.StatusBadResponseTooLarge)
	})
}

func TestCallsThatNeverRunGiveTheirMemoryBack(t *testing.T) {
	withRig(t, func(r *rig) {
		r.point.AddMethod(r.ns.Name("Wait"), Method{Handle: func(c *Call) error {
			<-c.Context().Done()
			return nil
		}})
		wait := &ua.CallMethodRequest{ObjectID: ua.MustParseNodeID(pointID), MethodID: ua.MustParseNodeID(pointID + ".Wait")}
		for range 1 + maxQueuedCalls {
			r.send(&ua.CallRequest{MethodsToCall: []*ua.CallMethodRequest{wait}})
		}
		r.equal(r.conn.account.holding() > 0, true)
		r.send(new(ua.CloseSessionRequest))
		r.equal(r.conn.account.holding(), int64(0))
		r.equal(must(answer[ua.CallResponse](r, r.last-1)).Results[0].StatusCode, ua.StatusBadSessionClosed)
	})
}

func TestFileInMemoryWaitsBeforeItIsOpened(t *testing.T) {
	withRig(t, func(r *rig) {
		opened := 0
		r.point.AddDownload(r.ns.Name("Journal"), Download{
			Size: func() int64 { return 16 << 20 },
			Open: func(*Call) (io.ReadCloser, error) {
				opened++
				return seekable{strings.NewReader("")}, nil
			},
		})
		repay := spend(&r.conn.server.budget.downloads, Maintainer)
		futile := r.send(journalCall("Open", uint8(1)))
		time.Sleep(maxDownloadWait + time.Second)
		r.equal(must(answer[ua.CallResponse](r, futile)).Results[0].StatusCode, ua.StatusBadOutOfMemory)

		request := r.send(journalCall("Open", uint8(1)))
		r.equal(opened, 0)
		repay()
		handle := must(answer[ua.CallResponse](r, request)).Results[0].OutputArguments[0].Value()
		r.equal(ask[ua.CallResponse](r, journalCall("Open", uint8(1))).Results[0].StatusCode, ua.StatusBadOutOfMemory)
		r.send(journalCall("Close", handle))
		r.equal(ask[ua.CallResponse](r, journalCall("Open", uint8(1))).Results[0].StatusCode, ua.StatusOK)
		r.equal(opened, 2)
	})
}

func TestQueueOverflowsWhenTheBudgetIsSpent(t *testing.T) {
	for _, discardOldest := range []bool{false, true} {
		withRig(t, func(r *rig) {
			defer spend(&r.conn.server.budget.subscriptions[Maintainer], Maintainer)()
			r.watchCounter(maxQueueSize, discardOldest)
			for i := range uint32(maxQueueSize) {
				r.counter.Set(i + 1)
			}
			var all []string
			for more := true; more; {
				response := r.publish()
				all, more = append(all, strings.Fields(show(response.NotificationMessage))[1:]...), response.MoreNotifications
			}
			if n := len(all); n < 1000 || n > ownSubscriptionMemory/noticeSize {
				r.Fatalf("%d values were queued", n)
			}
			r.equal(strings.Count(strings.Join(all, ""), "!"), 1)
			r.equal(strings.TrimSuffix(all[len(all)-1], "!"), "4096")
		})
	}
}

func TestItemIsRefusedWhenTheBudgetIsSpent(t *testing.T) {
	withRig(t, func(r *rig) {
		filter := messagesWhere()
		filter.Value.(*ua.EventFilter).SelectClauses[0].BrowsePath[0].Name = strings.Repeat("x", ownSubscriptionMemory)
		create := func(subscription uint32) ua.StatusCode {
			return r.monitor(subscription, attribute("i=2253", ua.AttributeIDEventNotifier), ua.MonitoringParameters{Filter: filter}).StatusCode
		}
		subscription, repay := r.subscribe(), spend(&r.conn.server.budget.subscriptions[Maintainer], Maintainer)
		r.equal(create(subscription), ua.StatusBadOutOfMemory)
		repay()
		r.equal(create(subscription), ua.StatusOK)
	})
}
