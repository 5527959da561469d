package highs

import "testing"

func TestAScratchModelsErrorIsThatOfItsCall(t *testing.T) {
	session, err := Open()
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	err = session.Do(t.Context(), func(m *Model) {
		scratch := m.Scratch()
		defer scratch.Close()
		scratch.SetOption("no_such_option", 1)
	})
	if err == nil || err.Error() != "HiGHS refused to set no_such_option" {
		t.Errorf("the error is %v", err)
	}
}
