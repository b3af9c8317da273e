package outdir

import (
	"os"
	"testing"

	"mixsim/delay"
	"mixsim/internal/config/setting"
	"mixsim/internal/store/result"
)

func TestTablesPutEachFigureUnderItsName(t *testing.T) {
	r := &result.Run{Convergence: []result.Point{
		{Rounds: 5, Empirical: map[string]float64{"lsda": 1}}, {Rounds: 9, Empirical: map[string]float64{"lsda": 2, "sda": 3}, Exact: new(4.0), Interpolated: []string{"sda"},
			TopContact: map[string]float64{"lsda": 5, "sda": 6}, Exposed: map[string]float64{"lsda": 7, "sda": 8}},
	}}
	r.Scenario, _ = setting.Parse(`adversary.estimators = ["lsda", "sda"]`)
	r.Delay.Achieved = &result.Filter{Distribution: result.Distribution{PMF: delay.PMF{0.25, 0.75}}}
	r.Delay.Measured = &result.Distribution{PMF: delay.PMF{1}}
	f := folder(t)
	if err := f.WriteTables(r, []result.Sender{{Name: "=ann", Rate: 1, Blind: 2, Errors: []float64{3, 5}, TopContacts: []float64{4, 6},
		Contact: result.Contact{Named: "bob", True: "eve", ExposedAfter: new(7), ExposedBy: new(8)}}}); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"delay.csv":       "delay,achieved,measured\n0,0.25,1\n1,0.75,0\n",
		"convergence.csv": "rounds,lsda,sda,exact,top_contact.lsda,top_contact.sda,exposed.lsda,exposed.sda,interpolated\n5,1,,,,,,,\n9,2,3,4,5,6,7,8,sda\n",
		"senders.csv":     "sender,rate,error.blind,error.lsda,top_contact.lsda,error.sda,top_contact.sda,exposed_after,named_contact,true_contact,exposed_by\n'=ann,1,2,3,4,5,6,7,bob,eve,8\n",
	} {
		if got, _ := os.ReadFile(f.Path(name)); string(got) != want {
			t.Errorf("%s is\n%s\nwant\n%s", name, got, want)
		}
	}
}
