(** The steps of a proof. Each is a hint that replaces a case by the cases that it leaves. *)
From Smallunsat Require Export Growth Coverage.

(** An assignment as a binary tree. *)
Inductive model := Unset | Branch (even : model) (is_true : bool) (odd : model).

Fixpoint lookup (m : model) (v : positive) : bool :=
  match m, v with
  | Unset, _ => false
  | Branch _ is_true _, xH => is_true
  | Branch even _ _, xO v => lookup even v
  | Branch _ _ odd, xI v => lookup odd v
  end.

Inductive rule :=
  | Grow (plans : list (list bool * list plan)) (mirrors : list (list bool * list Z * list bool))
  | Exclude (patterns : list pattern) (sample : list model) (counts : list nat)
  | Finish
  | Misfit (l : Z)
  | Blocked (index : nat) (l : Z)
  | Absent (literals : list Z)
  | Needless (index : nat)
  | Outside
  | Overlap (index : nat).

Definition rule_eq_dec (a b : rule) : {a = b} + {a <> b}.
Proof. repeat decide equality. Defined.

(** A claim and its region, with what the rules would otherwise compute again and again. *)
Record setting := { subject : claim; region : table; all_entries : list entry; is_tight : bool }.

Definition setting_of (c : claim) (T : table) := Build_setting c T (entries c T) (most_mass c <=? 2 ^ width c).

Definition leaves (cases : list case) (is_right : bool) := if is_right then Some cases else None.

Definition apply_rule (x : setting) (r : rule) (goal : case) : option (list case) :=
  let c := subject x in
  match r, goal with
  | Grow plans mirrors, (Cited G | Whole G) => growths c (all_entries x) G plans mirrors
  | Exclude patterns sample counts, Partial s =>
      leaves (map Partial (cases c s patterns))
             (is_exhausted c (is_tight x) (fold_left rule_out patterns s) (map lookup sample) counts)
  | Finish, Partial s => leaves [Whole (part s)] (is_finished s)
  | Misfit l, Partial s => leaves [] (is_misfit c s l)
  | Blocked index l, Partial s => leaves [] (is_blocked s index l)
  | Absent literals, Partial s => leaves [] (are_absent c s literals)
  | Needless index, Whole F => leaves [] (is_needless index F)
  | Outside, Whole F => leaves [] (negb (in_region c (region x) F))
  | Overlap index, Whole F => leaves [] (is_tight x && overlaps index F)
  | _, _ => None
  end.

Definition Refuted (x : setting) (least : nat) (goal : case) := ~ Possible (subject x) least goal.

Definition Checked (x : setting) :=
  x = setting_of (subject x) (region x) /\ is_closed (subject x) (region x) (all_entries x) = true.

Theorem rule_sound x least r goal left :
  Checked x -> apply_rule x r goal = Some left -> Forall (Refuted x least) left -> Refuted x least goal.
Proof.
  destruct x as [c T all tight]. unfold Refuted, apply_rule, leaves. intros [[=All ->] Closed] E Left P.
  cbn [subject region all_entries is_tight] in *. rewrite Forall_forall in Left.
  destruct r, goal; try discriminate;
    try (match type of E with (if ?test then _ else _) = _ => destruct test eqn:Test end; [injection E as <-|easy]).
  - apply (growths_sound c T all least), Exists_exists in E as (? & ?%Left & ?); auto.
  - apply (growths_sound c T all least), Exists_exists in E as (? & ?%Left & ?); auto. destruct P. split; auto.
  - apply (exhausted_sound c _ (fun E F => bad_hitting c F (proj1 (Nat.leb_le _ _) E)) least _ _ _ Test),
      cases_sound, P.
    intros s' I. now apply (Left (Partial s')), in_map.
  - apply (Left _ (or_introl eq_refl)). now apply finished_sound.
  - now apply (misfit_sound c least s l).
  - now apply (blocked_sound c least s index l).
  - now apply (absent_sound c least s literals).
  - apply (needless_sound _ _ Test), (bad_valid c), P.
  - subst all. now rewrite (bad_in_region c T Closed F (proj1 P)) in Test.
  - destruct P as [B _]. apply andb_prop in Test as [Tight%Nat.leb_le O].
    now apply (overlaps_sound _ _ _ (valid_clauses c F (bad_valid c F B)) O), (bad_hitting c).
Qed.
