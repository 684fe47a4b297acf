package vital

import (
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/disk/disktest"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

func TestEveryItemIsPreloadedActivatedAndKept(t *testing.T) {
	for _, item := range signing.Items() {
		t.Run(item.String(), func(t *testing.T) {
			p := newPoint(t)
			first := p.current
			p.want(signing.NotPreloaded, p.activate(item))
			p.install(sample(item, 2), sample(item, 3))
			p.want(signing.NoReason, p.preload(sample(item, 5)))
			p.want(signing.NoReason, p.Discard(item))
			p.want(signing.NoReason, p.preload(sample(item, 4)))

			p = must(p.restart())
			p.wantVersions(item, "3.0.0/2.0.0/4.0.0/3.0.0")
			p.want(signing.NoReason, p.activate(item))
			p = must(p.restart())
			p.wantVersions(item, "4.0.0/3.0.0//4.0.0")
			p.wantWorking()
			if now := p.current; (now.CSS != first.CSS) != (item == signing.Safety) || (now.CSNS != first.CSNS) != (item == signing.Config) ||
				(now.Safety.Point.MaxOperationMillis == 4000) != (item == signing.Safety) {
				t.Errorf("from %+v\nto %+v", first, now)
			}
			if got := p.Status(item).Active.Signers; len(got) != 2 || got[0] != (signing.Signer{Role: "supplier", Key: supplier.Public().ID()}) {
				t.Errorf("signers %v", got)
			}
		})
	}
}

func TestRollbackKeepsTheFloor(t *testing.T) {
	p := newPoint(t)
	p.want(signing.NoPrevious, p.rollback(signing.Logic))
	p.install(logic("2.0.0"), logic("2.0.0")) // the second time must not displace 1.0.0
	p.want(signing.NoReason, p.PreloadPrevious(t.Context(), signing.Logic))
	p = must(p.restart())
	p.want(signing.NoReason, p.activate(signing.Logic))
	p = must(p.restart())
	p.wantVersions(signing.Logic, "1.0.0/2.0.0//2.0.0")
	p.want(signing.Downgrade, p.preload(logic("1.5.0")))
	p.install(logic("1.0.0"), logic("2.0.0"))
	p.wantVersions(signing.Logic, "2.0.0/1.0.0//2.0.0")

	for _, item := range []signing.Item{signing.Config, signing.Trust} {
		p.install(sample(item, 1), sample(item, 2))
		p.want(signing.RollbackForbidden, p.rollback(item))
	}
}

func TestLogicAndSafetyDataMustFitInEitherOrder(t *testing.T) {
	declaring := func(version signing.Version, packages abi.Packages) []byte {
		return signed(signing.Manifest{Item: signing.Logic, Version: version, Packages: packages}, modules.C())
	}
	redrive := text(signing.Safety, "1.0.0", "point: {redrive: true}")
	p := newPoint(t)
	p.install(declaring("2.0.0", abi.Non4WireSingle))
	p.want(signing.Misfit, p.preload(redrive))

	// Both can be preloaded, but the data has to wait for its logic.
	p.want(signing.NoReason, p.preload(declaring("3.0.0", abi.Non4WireSingle|abi.Redrive)))
	p.want(signing.NoReason, p.preload(redrive))
	p.want(signing.Misfit, p.activate(signing.Safety))
	p.want(signing.NoReason, p.activate(signing.Logic))
	p.want(signing.NoReason, p.activate(signing.Safety))
	p.want(signing.Misfit, p.rollback(signing.Logic))
	p.want(signing.NoReason, p.reboot())

	// Logic that drops a package has to wait until the point runs without it.
	p.want(signing.NoReason, p.preload(text(signing.Safety, "2.0.0", "point: {}")))
	p.want(signing.NoReason, p.preload(declaring("4.0.0", abi.Non4WireSingle)))
	p.want(signing.Misfit, p.activate(signing.Logic))
	p.want(signing.NoReason, p.activate(signing.Safety))
	p.want(signing.Misfit, p.activate(signing.Logic))
	p.want(signing.NoReason, p.reboot())
	p.want(signing.NoReason, p.activate(signing.Logic))
}

func TestEditedConfigurationThatOutgrowsTheLogicDoesNotBoot(t *testing.T) {
	p := newPoint(t)
	p.install(signed(signing.Manifest{Item: signing.Logic, Version: "2.0.0", Packages: abi.Non4WireSingle}, modules.C()))
	p.file.Safety.Point.Redrive = true
	p, err := p.restart()
	p.want(signing.Misfit, err)
	p.install(logic("3.0.0"))
	p.want(signing.NoReason, p.reboot())
}

func TestDamagedItemsCanBeReplaced(t *testing.T) {
	for _, item := range signing.Items() {
		for _, replacement := range []string{"the same", "a newer"} {
			t.Run(fmt.Sprint(item, " by ", replacement), func(t *testing.T) {
				p, data := newPoint(t), sample(item, 2)
				p.install(data)
				p.spoil(data)
				p.want(signing.Damaged, p.reboot()) // found without a restart too
				p, err := p.restart()
				p.want(signing.Damaged, err)
				p.want(signing.Damaged, p.Status(item).Active.Fault)
				if p.current.Logic != nil || !p.current.Other.SMI.MDMUsed {
					t.Fatalf("boots with %+v", p.current)
				}
				p.want(signing.Downgrade, p.preload(sample(item, 1)))
				if replacement == "a newer" {
					data = sample(item, 3)
				}
				p.install(data)
				p.want(signing.NoReason, p.reboot())
				p.want(signing.NoReason, p.Status(item).Active.Fault)
				p.wantWorking()
			})
		}
	}
}

func TestDamagedSparesDoNotStopABootAndNeverBecomeActive(t *testing.T) {
	p, previous, preloaded := newPoint(t), logic("2.0.0"), logic("4.0.0")
	p.install(previous, logic("3.0.0"))
	p.want(signing.NoReason, p.preload(preloaded))
	p.spoil(previous)
	p.spoil(preloaded)
	for range 2 {
		p.want(signing.Damaged, p.activate(signing.Logic))
		p.want(signing.Damaged, p.rollback(signing.Logic))
		p = must(p.restart())
		p.want(signing.Damaged, p.Status(signing.Logic).Previous.Fault)
	}
}

func TestBootGoesByTheSignaturesNotByTheIndex(t *testing.T) {
	p, planted := newPoint(t), logic("2.0.0", stranger)
	index := p.store.Index()
	index.Items[signing.Logic].Active.File = signing.Sum(planted)
	must(0, p.store.Commit(index, planted))
	p, err := p.restart()
	p.want(signing.WrongKey, err)
}

func TestCommitRefusesLogicOtherThanWhatWasSwappedIn(t *testing.T) {
	p := newPoint(t)
	p.want(signing.NoReason, p.preload(logic("2.0.0")))
	swapped := must(p.Prepared(t.Context()))
	p.want(signing.NoReason, p.preload(logic("3.0.0")))
	p.want(signing.NotPreloaded, p.Commit(signing.Logic))
	must(0, swapped.Close())
	p.want(signing.NoReason, p.activate(signing.Logic))
}

func TestActivationFindsTheLogicReady(t *testing.T) {
	p := newPoint(t)
	p.want(signing.NoReason, p.preload(logic("2.0.0")))
	p = must(p.restart())
	p.background.Wait()
	spare, syncs := p.modules[p.Status(signing.Logic).Preloaded.Payload].spare, p.folder.Syncs()
	p.want(signing.NoReason, p.activate(signing.Logic))
	if syncs = p.folder.Syncs() - syncs; p.current.Logic != spare || syncs != 3 {
		t.Errorf("the activation made an instance of its own, or took %d syncs", syncs)
	}
}

func TestCodeLivesExactlyAsLongAsItIsNeeded(t *testing.T) {
	p := newPoint(t)
	var earlier []*module
	for i := range 50 {
		earlier = append(earlier, p.current.Logic.module)
		p.install(logic(signing.Version(fmt.Sprint("2.0.", i))))
	}
	for i, mod := range earlier {
		if n := mod.references.Load(); n != 0 {
			t.Fatalf("module %d keeps %d references", i, n)
		}
	}
	if files := must(p.folder.List()); len(files) != 7 || len(p.modules) != 1 || len(p.accepted) != 2 {
		t.Errorf("%d modules, %d verdicts and the files %v", len(p.modules), len(p.accepted), files)
	}

	// The controller may hold on to logic that the store and the manager have long let go.
	for _, version := range []signing.Version{"3.0.0", "4.0.0"} {
		p.want(signing.NoReason, p.preload(logic(version)))
		p.want(signing.NoReason, p.Commit(signing.Logic))
	}
	must(0, p.Close())
	p.wantWorking()
	p.want(signing.StorageFailed, p.preload(logic("5.0.0")))
}

func TestStatusAndRecordDoNotWaitForAPreload(t *testing.T) {
	p := newPoint(t)
	stuck, release := make(chan struct{}), make(chan struct{})
	p.folder.BeforeWrite = func(name string) {
		if strings.Contains(name, ".tar") {
			close(stuck)
			<-release
		}
	}
	var calls sync.WaitGroup
	calls.Go(func() { must(0, p.preload(logic("2.0.0"))) })
	<-stuck
	calls.Go(func() { must(0, must(p.Load(t.Context())).Logic.Close()) })
	p.wantVersions(signing.Logic, "1.0.0///1.0.0")
	p.wantWorking()
	must(0, p.current.Logic.Close())
	must(0, p.Record().Write(must(p.Record().Read())))
	close(release)
	calls.Wait()
	p.wantVersions(signing.Logic, "1.0.0//2.0.0/1.0.0")
}

func TestLogicOfTheConfigurationOnlySeedsTheStore(t *testing.T) {
	file := site(t)
	good := must(os.ReadFile(file.Logic))
	must(0, os.WriteFile(file.Logic, logic("1.0.0", stranger), 0o600))
	_, err := OpenManager(t.Context(), file, slog.Default())
	for _, err := range []error{err, CheckBoot(t.Context(), file)} {
		if wantReason(t, signing.WrongKey, err); !strings.HasPrefix(err.Error(), file.Logic+": wrong-key: ") {
			t.Error(err)
		}
	}
	must(0, os.WriteFile(file.Logic, good, 0o600))
	must(0, must(OpenManager(t.Context(), file, slog.Default())).Close())

	p := must(start(t, file, disktest.New()).restart())
	if p.log.Len() > 0 {
		t.Errorf("the same logic is worth a line: %s", &p.log)
	}
	must(0, os.WriteFile(file.Logic, logic("2.0.0"), 0o600))
	p = must(p.restart())
	if p.wantVersions(signing.Logic, "1.0.0///1.0.0"); !strings.Contains(p.log.String(), "the file holds 2.0.0") {
		t.Errorf("log: %s", &p.log)
	}
	must(0, os.Remove(file.Logic))
	must(p.restart()).wantWorking()
}

func TestCheckGoesByALiveStoreAndWritesNothing(t *testing.T) {
	file := site(t)
	check := func(want signing.Reason, data []byte) {
		t.Helper()
		_, _, err := Check(t.Context(), file, data)
		wantReason(t, want, err)
	}
	wantReason(t, signing.NoReason, CheckBoot(t.Context(), file))
	check(signing.NoReason, logic("0.1.0"))
	check(signing.WrongKey, logic("2.0.0", successor))
	check(signing.StrandsActive, trustItem("1.0.0", policy(successor), supplier, successor))
	if _, err := os.Stat(file.Store); err == nil {
		t.Fatal("a check has made the store")
	}

	p := &point{t: t, Manager: must(OpenManager(t.Context(), file, slog.Default()))}
	defer p.stop()
	p.install(trustItem("1.0.0", policy(supplier, successor)))
	before := len(must(os.ReadDir(file.Store)))
	wantReason(t, signing.NoReason, CheckBoot(t.Context(), file))
	check(signing.Downgrade, logic("0.1.0"))
	check(signing.NoReason, logic("2.0.0", successor))
	if len(must(os.ReadDir(file.Store))) != before {
		t.Error("a check has stored something")
	}
	must(0, os.Remove(p.store.Path(p.index.Items[signing.Logic].Active)))
	wantReason(t, signing.Damaged, CheckBoot(t.Context(), file))
}

func TestTargetFollowsTheBasicData(t *testing.T) {
	file := site(t)
	basicData := file.Path + ".basic"
	yaml := strings.Replace(string(must(os.ReadFile(file.Path))), "identity: {id: W1}", "basic_data: point.yaml.basic", 1)
	must(0, os.WriteFile(file.Path, []byte(yaml), 0o600))
	must(0, os.WriteFile(file.Logic, signed(signing.Manifest{Item: signing.Logic, Version: "1.0.0", Targets: []string{"W1"}}, modules.C()), 0o600))
	p := start(t, must(config.Load(file.Path)), disktest.New())
	p.want(signing.WrongTarget, p.reboot())
	must(0, os.WriteFile(basicData, []byte("id: W1"), 0o600))
	p.want(signing.NoReason, p.reboot())
	must(0, os.WriteFile(basicData, []byte("id: W2"), 0o600))
	p.want(signing.WrongTarget, p.reboot())
}

// BenchmarkActivation times Prepared and Commit of the Go module on a real disk,
// beside what a restart would cost: Open and Load.
func BenchmarkActivation(b *testing.B) {
	file, log := site(b), slog.New(slog.DiscardHandler)
	p := &point{t: b, Manager: must(OpenManager(b.Context(), file, log))}
	data := signed(signing.Manifest{Item: signing.Logic, Version: "2.0.0"}, modules.Reference())
	p.install(data)
	b.Run("activate", func(b *testing.B) {
		for b.Loop() {
			b.StopTimer()
			must(0, p.preload(data))
			b.StartTimer()
			must(0, p.activate(signing.Logic))
		}
	})
	b.Run("restart", func(b *testing.B) {
		for b.Loop() {
			p.stop()
			p.Manager = must(OpenManager(b.Context(), file, log))
			must(0, p.reboot())
		}
	})
	p.stop()
}
