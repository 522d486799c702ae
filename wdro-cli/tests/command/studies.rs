//! `wdro tune`, on one machine and in shards.

use crate::Folder;

const BAKERY: &str = "tune bakery.lp --samples demand.csv --risk 0.1";

/// Deciding on two days with no radius, the stock is their greater demand. So it fails on the 11, and on the 12.
#[test]
fn a_walk_forward_decides_on_the_past() {
    let folder = Folder::new();
    folder.write("days.csv", "demand\n7\n9\n8\n11\n10\n12\n");
    let call = "tune shop.lp --samples days.csv --risk 0.25 --radii 0 --walk-forward 2 --sliding";
    folder.expect(&format!("{call} --table t.csv --out a.sol"), 5, "0.5000  missed");
    assert!(folder.has("t.csv") && !folder.has("a.sol"));
    folder.expect(&format!("{call} --target 0.5"), 0, "stock = 12\n");
}

#[test]
fn shards_give_the_table_of_one_machine() {
    let folder = Folder::new();
    folder.expect(&format!("{BAKERY} --table whole.csv"), 0, "chosen");
    folder.expect(&format!("{BAKERY} --records runs --shard 0/2"), 0, "shard 0 of 2 is done");
    folder.expect(&format!("{BAKERY} --records runs --merge 2"), 1, "--array=1");
    folder.expect(&format!("{BAKERY} --records runs --shard 1/2"), 0, "is done");
    folder.expect(&format!("{BAKERY} --records runs --merge 2 --table merged.csv"), 0, "chosen");
    assert_eq!(folder.read("merged.csv"), folder.read("whole.csv"));
    folder.expect(&format!("{BAKERY} --shard 0/2"), 2, "--records");
    folder.expect(&format!("{BAKERY} --records runs --shard 2/2"), 2, "from 0/8 to 7/8");
    folder.expect(&format!("{BAKERY} --folds 1"), 1, "folds");
    folder.expect("tune bakery.lp", 2, "no chance constraint to tune");
}

const DAYS: &str = "date,kind,demand\n2024-01-01,low,3\n2024-01-02,high,11\n2024-01-03,low,4\n2024-01-04,high,9\n\
                    2024-01-05,low,2\n2024-01-06,high,12\n2024-01-07,low,5\n2024-01-08,high,10\n";

#[test]
fn a_day_is_decided_by_the_days_like_it() {
    let folder = Folder::new();
    folder.write("days.csv", DAYS);
    let call = "shop.lp --samples days.csv --features kind --risk 0.25 --by neighbours:1";
    folder.expect(&format!("solve {call} --radius 0 --given kind=low"), 0, "stock = 4\n");
    folder.expect(&format!("convert {call} --radius 0 --given kind=low --out saved.json"), 0, "");
    folder.expect("solve saved.json --by neighbours:1 --given kind=high", 0, "stock = 11\n");
    folder.expect(&format!("solve {call} --radius 0 --given kind=odd"), 1, "no past sample has \"odd\"");
    folder.expect(&format!("solve {call} --radius 0 --given sort=low"), 1, "the feature \"kind\" is missing");
    folder.expect(&format!("solve {call} --radius 0"), 2, "--given");
    let wet = "bakery.lp --samples market.csv --features weekday,rain --by kernel:1 --given weekday=Mon,rain=1e300";
    folder.expect(&format!("solve {wet} --risk 0.1 --radius 0"), 1, "of the feature \"rain\"");
    folder.expect(
        &format!("tune {call},ridge --radii 0.01 --folds 8 --target 0.5 --given kind=low"),
        0,
        "take more neighbours",
    );
}

/// Each day orders up to the greater of the last two demands, and the total is carried on.
#[test]
fn a_back_test_carries_a_variable_and_dates_its_periods() {
    let folder = Folder::new();
    folder.write("days.csv", DAYS);
    let rows = "demand: stock >= 0\n sum: total - before - stock = 0\nBounds\n before = 100";
    folder.write("run.lp", &format!("Minimize\n total\nSubject To\n {rows}\nEnd\n"));
    let call =
        "back-test run.lp --samples days.csv --columns demand --risk 0.25 --radii 0 --window 2 --sliding --unit day";
    folder.expect(&format!("{call} --carry before=total --table t.csv --report r.html"), 0, "0.1667");
    assert!(folder.read("t.csv").lines().last().unwrap().contains("optimal,164,164,1,0"), "{}", folder.read("t.csv"));
    assert!(folder.read("r.html").contains("2024-01-08"));
    folder.expect(&format!("{call} --carry stock=total"), 2, "they leave it free");
    folder.expect(&format!("{call} --records runs --shard 0/1"), 0, "is done");
    folder.expect(&format!("{call} --records runs --merge 1"), 0, "over 6 periods");
}

#[test]
fn one_command_compares_the_sets() {
    let folder = Folder::new();
    let ran =
        folder.expect("compare bakery.lp --samples demand.csv --risk 0.1 --window 40 --step 10", 0, "95% interval");
    for set in ["empirical()", "wasserstein(", "wasserstein_p(2, ", "moments()", "gaussian()"] {
        assert!(ran.out.contains(set), "{ran:#?}");
    }
    folder.expect("solve shop.lp --samples days.csv --risk 0.5 --over gaussian", 0, "stock = 8.5\n");
    folder.expect("solve shop.lp --samples days.csv --risk 0.5 --over moments --radius 1", 2, "has no radius");
}
